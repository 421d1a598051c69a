"""An examination of one month finds what it would if it went through every later row."""

from datetime import timedelta

import pytest

from projections import Staff
from projections.examiner import reading
from tests.examiner import honest
from tests.examiner.office import Office
from tests.examiner.schemes import SCHEMES


@pytest.mark.long
def test_findings_do_not_depend_on_the_end_from_which_the_log_is_read(tmp_path, monkeypatch):
    office = Office(str(tmp_path / "year.db"), seed=7)
    with office.ledger:
        honest.arrange(office)
        for name in sorted(SCHEMES)[::4]:
            SCHEMES[name][0](office, office.clerk())
        views, staff = office.run().views, Staff(office.ties, office.made_by)

        def found(far_back):
            monkeypatch.setattr(reading, "is_far_back", lambda log, day: far_back)
            firsts = (office.day(month, 1) for month in (4, 9))
            return [views.examine(since=d, as_of=d + timedelta(29), staff=staff) for d in firsts]

        assert (examined := found(True)) == found(False)
        assert any(each.findings for each in examined)
