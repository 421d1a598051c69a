import pytest

from tests.examiner.office import CLERKS
from tests.examiner.schemes import SCHEMES
from tests.examiner.trial import trial

pytestmark = pytest.mark.long

YEARS = 3


@pytest.mark.parametrize("seed", range(YEARS))
def test_every_scheme_is_found_and_under_two_percent_of_the_innocent_are_named(tmp_path, seed):
    year = trial(str(tmp_path / "year.db"), seed, list(SCHEMES)[seed::YEARS], size=160)
    assert year.missed == []
    assert len(year.wrongly_named) < year.innocent * 0.02
    amounts = [each.amount for each in year.result.findings]
    assert amounts == sorted(amounts, reverse=True)


def test_an_honest_year_with_one_clerk_and_no_statement_has_no_finding(tmp_path):
    year = trial(str(tmp_path / "year.db"), 3, [], size=120, clerks=CLERKS[:1], statements=False)
    assert year.result.findings == ()
    assert "12 months with no bank statement" in year.result.notes[0]
