"""Checks the manual's code with strict mypy and no plugin, as a host would. CI runs it."""

import re
import sys
import tempfile
from pathlib import Path

from mypy import api

ROOT = Path(__file__).parents[2]
PAGES = (
    "README.md",
    "docs/engineer.md",
    "docs/reference/embedding.md",
    "docs/reference/moving-in.md",
)


def main():
    with tempfile.TemporaryDirectory() as folder:
        files = [
            Path(folder, f"{Path(page).stem.lower().replace('-', '_')}_page.py") for page in PAGES
        ]
        for page, file in zip(PAGES, files, strict=True):
            blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
            file.write_text("".join(blocks), "utf-8")
        settings = ["--strict", "--config-file=", "--follow-imports=silent"]
        settings += [f"--cache-dir={ROOT / '.mypy_cache' / 'host'}"]
        said, errors, status = api.run([*settings, *map(str, files), "examples/front_desk.py"])
    print(said, errors, end="")
    return status


if __name__ == "__main__":
    sys.exit(main())
