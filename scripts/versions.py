"""The two ends of what Meterbook supports, for scripts/test-on."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
OLDEST = PROJECT["requires-python"].removeprefix(">=")


def lower_bounds() -> Iterator[str]:
    """Each is held exactly, so pip refuses a bound that another package rules out."""
    for wanted in PROJECT["dependencies"] + PROJECT["optional-dependencies"]["postgres"]:
        if not (found := re.match(r"([\w.-]+)[^;]*?>=([\w.]+)", wanted)):
            sys.exit(f"Give {wanted} a lower bound in pyproject.toml.")
        yield "==".join(found.groups())


def installed() -> dict[int, Path]:
    """The Pythons on the PATH and in pyenv that can make an environment, by minor version."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    found: dict[int, Path] = {}
    for folder in [*map(Path, os.get_exec_path()), *pyenv.glob("versions/*/bin")]:
        for path in folder.glob("python3.*"):
            named = re.fullmatch(r"python3\.(\d+)", path.name)
            if named and int(named[1]) not in found:
                tried = subprocess.run([path, "-c", "import ensurepip"], capture_output=True)
                if tried.returncode == 0:
                    found[int(named[1])] = path
    return found


def from_conda_forge(name: str, wanted: str) -> Path | None:
    """None if there is no program to fetch it with."""
    if program := next(filter(shutil.which, ("micromamba", "mamba", "conda")), None):
        folder = ROOT / ".venv" / "apart" / name
        shutil.rmtree(folder, ignore_errors=True)
        channel = ["--override-channels", "--channel", "conda-forge"]
        command = [program, "create", "--yes", "--quiet", "--prefix", str(folder), *channel, wanted]
        if subprocess.run(command, stdout=sys.stderr).returncode:
            sys.exit(f"{program} could not install {wanted}.")
        return folder / "bin" / "python"
    return None


def oldest_python() -> Path:
    minor = int(OLDEST.split(".")[1])
    return (
        installed().get(minor)
        or from_conda_forge("oldest-python", f"python={OLDEST}")
        or sys.exit(f"There is no Python {OLDEST}: put one, or micromamba, on the PATH.")
    )


def newest_python() -> Path:
    if fetched := from_conda_forge("newest-python", "python"):
        return fetched
    found = installed()
    if (minor := max(found, default=0)) <= int(OLDEST.split(".")[1]):
        sys.exit(f"There is no Python newer than {OLDEST}: put one, or micromamba, on the PATH.")
    return found[minor]


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["lower-bounds"]:
            print(*lower_bounds(), sep="\n")
        case ["oldest-python"]:
            print(oldest_python())
        case ["newest-python"]:
            print(newest_python())
        case _:
            sys.exit("usage: scripts/versions.py lower-bounds|oldest-python|newest-python")
