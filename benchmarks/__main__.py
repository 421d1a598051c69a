"""Runs the named benchmarks, or all of them. Exits 1 if one is wrong or misses its target."""

import argparse
import os
import platform
import sys
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

SUITES = (
    "billing",
    "workers",
    "history",
    "month_end",
    "nightly",
    "repairs",
    "scale",
    "pricing",
    "recheck",
    "services",
)
"""Modules of this package. Each has `run(folder) -> bool`, which prints its figures."""


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
    chosen = parser.parse_args().suites or SUITES
    if unknown := [name for name in chosen if name not in SUITES]:
        parser.error(f"there is no benchmark {', '.join(unknown)}; choose from {', '.join(SUITES)}")
    print(f"Python {platform.python_version()}, {platform.platform()}, {os.cpu_count()} CPUs")
    held = []
    for name in chosen:
        with TemporaryDirectory(prefix="meterbook-benchmark-") as folder:
            held.append(import_module(f"benchmarks.{name}").run(Path(folder)))
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
