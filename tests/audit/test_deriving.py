"""`verify` works every consequence out again, so hashing a log again hides nothing."""

import json
from datetime import date
from types import SimpleNamespace

import pytest

from ledger import Ledger, Refusal
from ledger.commands import CloseMonth
from ledger.store import snapshots
from projections import Accounting, AuditPack, Views, close_month
from tests import tampering
from tests.audit import mutating
from tests.formats import stored
from tests.tampering import sql

DERIVED = ("does_not_follow", "consequence_missing")


def times(factor, *names):
    def change(state):
        for name in names:
            own = state[name]
            scaled = lambda value: f"{float(value) * factor:.2f}"  # noqa: E731
            state[name] = (
                {n: scaled(v) for n, v in own.items()} if name == "postings" else scaled(own)
            )

    return change


FORGERIES = {
    "a low read under a high bill": (
        "read.recorded",
        lambda state: state["read"]["registers"].update(kwh="50"),
    ),
    "a tax billed at another rate": ("tax.set", lambda state: state.update(percent="1")),
    "a tenfold late charge": ("late_charge.assessed", times(10, "amount", "postings")),
    "interest at an unpublished rate": ("deposit_rate.set", times(2, "percent")),
    "a receipt that posts a hundredth": ("payment.recorded", times(0.01, "postings")),
}


@pytest.fixture(params=[1, 2])
def kept(request, tmp_path):
    """A stored ledger of each format."""
    with Ledger(stored.unpack(request.param, tmp_path / "ledger.db")) as ledger:
        yield SimpleNamespace(ledger=ledger, views=Views(ledger))


def forge(s, topic, change):
    """Changes the first event of a kind, and its command if that is stored. Gives its row."""
    row = next(row for row in tampering.rows(s) if row.topic == topic)
    change(state := json.loads(row.state))
    fact = row.fact and json.loads(row.fact)
    fact = fact and json.dumps(fact | {n: state[n] for n in ("percent",) if n in fact})
    tampering.drop_triggers(s)
    update = "UPDATE mb_events SET state = :state, fact = :fact WHERE position = :at"
    sql(s, update, state=json.dumps(state).encode(), fact=fact, at=row.position)
    tampering.forge_hashes(s)
    return row


@pytest.mark.parametrize("forgery", FORGERIES)
def test_forgery_is_found_in_a_ledger_and_in_a_pack_of_either_format(kept, forgery, tmp_path):
    row = forge(kept, *FORGERIES[forgery])
    with Ledger(tmp_path / "ledger.db") as ledger:
        (views := Views(ledger)).rebuild()
        fault = views.verify().fault
        account = row.stream.partition(":")[2] or "GOOD"
        (tmp_path / "pack").write_bytes(views.audit_pack(account))
    assert fault.code in DERIVED, fault
    assert AuditPack.read(tmp_path / "pack").verify().fault.code in DERIVED


def test_every_honest_pack_of_either_format_verifies(kept, tmp_path):
    for name in kept.ledger.log.names("account"):
        (tmp_path / "pack").write_bytes(kept.views.audit_pack(name.partition(":")[2]))
        assert AuditPack.read(tmp_path / "pack").verify().fault is None


@pytest.fixture
def s(story):
    s = story()
    for account in "AB":
        s.open("2023-01-01", account)
        s.read("2023-02-01", 1000, account)
    s.damaged = True
    return s


def put_to_sleep(s, account, **days):
    """Seals the snapshot again, as one who knew the program would."""
    database = s.ledger.log.database
    (kept,) = snapshots.stored(database, [f"account:{account}"]).values()
    state = snapshots.decoded(kept)
    days = {n: date.fromisoformat(getattr(kept, f"{n}_on")) for n in ("wake", "bill")} | days
    snapshots.save(database, [snapshots.take(kept.stream, state, **days)])


def test_snapshot_that_keeps_an_account_from_its_bill_is_found_before_and_after_the_run(s):
    put_to_sleep(s, "B", bill=None)
    assert s.views.verify().fault.code == "projection_differs"
    assert s.bill("2023-02-05").bills == 1
    s.views.rebuild()
    fault = s.views.verify().fault
    assert (fault.code, "account:B" in fault.reason) == ("consequence_missing", True)


def test_snapshot_that_keeps_off_a_late_charge_is_found(s):
    s.bill("2023-02-05")
    put_to_sleep(s, "B", wake=None)
    assert s.views.verify().fault.code == "projection_differs"


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE mb_journal SET role = 'fees' WHERE role = 'residential'",
        "UPDATE mb_accounts SET balance_cents = 0",
        "DELETE FROM mb_bills",
    ],
)
def test_month_neither_reconciles_nor_closes_on_a_projection_that_is_wrong(s, change):
    s.bill("2023-02-05")
    s.daily("2023-02-28")
    assert sql(s, change).rowcount
    with pytest.raises(Refusal, match="projection_differs"):
        Accounting(s.views).reconcile("2023-02")
    with pytest.raises(Refusal, match="projection_differs"):
        close_month(s.ledger, s.views, CloseMonth(on="2023-03-01", month="2023-02", despite="x"))


@pytest.mark.long
def test_changed_field_goes_unnoticed_only_where_nothing_could_gainsay_it(tmp_path):
    """Every twelfth change. `python -m tests.audit.mutating` tries them all."""
    count, passed = mutating.unnoticed(2, tmp_path, lambda count: count % 12 == 0)
    assert count > 40
    assert [each for each in passed if not mutating.excuse(*each)] == []


def test_pack_knows_a_deposit_rate_that_was_voided_last_of_all(story, tmp_path):
    s = story()
    s.do("set_deposit_rate", "2022-01-01", percent=4)
    s.do("set_deposit_rate", "2023-01-01", percent=40, key="k")
    s.open("2023-01-01")
    s.do("take_deposit", "2023-01-01", account="A", amount=100, taxpayer_id_on_file=True)
    s.do("void", "2023-01-02", of="k", reason="mistyped")
    s.daily("2024-01-01")
    (tmp_path / "pack").write_bytes(s.views.audit_pack("A"))
    pack = AuditPack.read(tmp_path / "pack")
    assert pack.verify().fault is None
    assert pack.account().deposit_interest == s.show().deposit_interest
