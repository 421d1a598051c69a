import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def python(*arguments, cwd):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], cwd=cwd, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.long
def test_wheel_holds_the_books_and_migrations_and_works_away_from_the_checkout(tmp_path):
    python("-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path, cwd=ROOT)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path)
    script = (
        "import ledger, tariffs; print(ledger.__file__, tariffs.__file__);"
        "from backoffice.cli.main import main; main(['demo', '--accounts', '2', '--months', '1'])"
    )
    told = python("-c", script, cwd=tmp_path)
    assert told.splitlines()[0].count(str(tmp_path)) == 2
    assert "Verified" in told


def test_embedding_loads_no_terminal_library_and_help_loads_no_database():
    loaded = "import sys; print(*sys.modules)"
    embedded = python("-c", f"import projections; {loaded}", cwd=ROOT).split()
    assert not {"typer", "rich", "numpy", "alembic"} & set(embedded)
    helping = python(
        "-c", f"import backoffice.cli.main as m; m.application([]); {loaded}", cwd=ROOT
    ).split()
    assert not {"sqlalchemy", "ledger"} & set(helping)
