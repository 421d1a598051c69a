"""Running the `meterbook` command as a user would, and judging what was measured."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter
from typing import Any

METERBOOK = str(Path(sys.executable).with_name("meterbook"))
_REPORTING = """
import resource, subprocess, sys, time
began = time.perf_counter()
code = subprocess.call(sys.argv[2:])
took, use = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
open(sys.argv[1], "w").write(f"{took} {use.ru_maxrss}")
sys.exit(code)
"""
"""A process inherits its parent's peak memory, so each is started from this small one."""


@dataclass(frozen=True)
class Measured:
    seconds: float
    megabytes: float
    answer: Any


def meterbook(
    *words: object, db: Path | str | None, folder: Path, status: int = 0, into: Path | None = None
) -> Measured:
    """Wall time and peak memory of the whole process. It answers in JSON, or `into` a file."""
    named = [*(["--db", str(db)] if db else []), *([] if into else ["--json"])]
    figures, command = folder / "figures", [METERBOOK, *map(str, words), *named]
    with into.open("wb") if into else nullcontext(subprocess.PIPE) as output:
        done = subprocess.run(
            [sys.executable, "-S", "-c", _REPORTING, figures, *command], stdout=output, check=False
        )
    expect(f"the exit status of {words[0]}", done.returncode, status)
    seconds, peak = map(float, figures.read_text().split())
    answer = None if into else json.loads(done.stdout)
    return Measured(seconds, peak / (1e6 if sys.platform == "darwin" else 1e3), answer)


def wall_seconds(*command: object) -> float:
    began = perf_counter()
    subprocess.run(list(map(str, command)), stdout=subprocess.DEVNULL, check=True)
    return perf_counter() - began


def copy_of(db: Path, name: str = "copy.db") -> Path:
    copy = Path(shutil.copy(db, db.with_name(name)))
    os.sync()  # or the run that is timed would wait for this to reach the disk
    return copy


def expect(what: str, found: object, right: object) -> None:
    if str(found) != str(right):
        raise SystemExit(f"WRONG: {what} is {found}, and should be {right}")


def judge(what: str, figures: str, ratio: float, least: float = 0, most: float = 0) -> bool:
    met = ratio >= least if least else ratio <= most
    goal = f"at least {least:g}" if least else f"at most {most:g}"
    print(f"{what:38}{figures:44}{ratio:6.2f}  {goal}{'' if met else '  MISSED'}", flush=True)
    return met
