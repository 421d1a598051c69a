import pytest

from backoffice import import_file
from backoffice.paper.route_sheet import route_sheet_pdf
from ledger import Refusal
from projections.accounts.loading import Looking
from projections.daily.judging import judged
from projections.daily.routes import Routes
from tests.daily.papers import pages_of
from tests.story import day

ON = day("2025-03-01")


def walked(routes, route="1"):
    return [stop.meter for stop in routes.stops(route, ON)]


def test_a_place_is_imported_changed_imported_back_and_kept_by_the_next_tenant(story, tmp_path):
    s = story()
    routes = Routes(s.ledger.log)
    for account in "ABC":
        s.open("2025-01-01", account, route="1")
    assert walked(routes) == ["MA", "MB", "MC"]
    (file := tmp_path / "walk.csv").write_text("Account,Read sequence\nC,9\nB,10\n")
    import_file(s.ledger, s.views, "stops", file)
    assert walked(routes) == ["MC", "MB", "MA"]
    s.do("set_stop", "2025-01-02", account="A", stop="9.5")
    s.do("set_stop", "2025-01-02", account="C", stop=11)
    assert walked(routes) == ["MA", "MB", "MC"]
    done = import_file(s.ledger, s.views, "stops", file)
    assert (done.added, done.repeated, walked(routes)) == (1, 1, ["MC", "MA", "MB"])

    s.do("close_account", "2025-01-20", account="C", reads={"kwh": 50})
    s.open("2025-01-20", "Z", meter="MC", kwh=50, route="1")
    s.do("set_stop", "2025-01-21", account="B", stop=1, route="2")
    assert (walked(routes), routes.sizes()) == (["MC", "MA"], {"1": 2, "2": 1})

    file.write_text("Account,Stop\nA,1\nA,2\n")
    with pytest.raises(Refusal, match="row 2 gives this account another place"):
        import_file(s.ledger, s.views, "stops", file)


@pytest.mark.parametrize(
    ("read", "flag"),
    # 31 days at 100 a day, then 28: the usual is 2,800, high is over 3 times it and low under 1/4.
    [
        (11500, None),
        (11501, "high"),
        (3800, None),
        (3799, "low"),
        (3100, "none"),
        (310, "backward"),
    ],
)
def test_a_read_is_judged_by_the_rule_books_limits(story, read, flag):
    s = story()
    s.open("2025-01-01", route="1")
    s.months(1, 3100)
    s.read(ON, read)
    (stop,) = Routes(s.ledger.log).stops("1", ON)
    assert [each.flag for each in judged(stop, stop.entered, Looking(s.ledger.log, ""))] == [flag]


def test_the_printed_sheet_has_a_box_for_each_register_and_its_heading_on_each_page(story):
    s = story()
    s.open("2025-01-01", route="1", reads={"kwh_on": 7, "kwh_off": 8}, address="12 Elm St")
    s.do("add_service", "2025-01-01", account="A", schedule="FLAT", meter="M2", reads={"kwh": 5})
    for number in range(30):
        s.open("2025-01-01", f"B{number:02}", route="1")
    first, second = pages_of(route_sheet_pdf(s.ledger.log, "1", ON))
    assert "32 meters to read" in first
    assert first.index("kWh on") < first.index("kWh off") < first.index("M2") < first.index("MB00")
    assert ("Last read" in second, "MB29" in second) == (True, True)
