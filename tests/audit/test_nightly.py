"""Verifying only what is new: what it finds, what it trusts, and where it starts from."""

from datetime import UTC, datetime, timedelta

import pytest
from msgspec.structs import replace

from ledger import Refusal
from ledger.commands import CloseMonth
from ledger.store import checkpoints, key_files, snapshots
from ledger.store.checkpoints import Checkpoints, Draft
from projections import Views, close_month
from projections.audit.signatures import Signer, public_pem
from projections.sql import tables
from tests import tampering
from tests.audit.test_deriving import put_to_sleep
from tests.tampering import sql


@pytest.fixture
def s(story, tmp_path, monkeypatch):
    """A and B have each had a bill of $110 and paid it, and all that has been verified."""
    monkeypatch.setenv("METERBOOK_KEY_FILE", str(tmp_path / "secrets.key"))
    s = story()
    key_files.make(s.ledger.log.database)
    s.do("set_tax", "2025-01-01", name="city", percent=1)
    for account in "AB":
        s.open("2025-01-01", account)
        s.read("2025-02-01", 1000, account)
    s.bill("2025-02-05")
    for account in "AB":
        s.pay("2025-02-10", 110, account, key=f"paid {account}")
    s.head, s.verified = s.views.verify().head, s.ledger.position
    s.nightly = lambda **more: Views(s.ledger).verify(since="last", **more)
    return s


def march(s):
    for account in "AB":
        s.read("2025-03-01", 2000, account)
    s.bill("2025-03-05")
    s.pay("2025-03-10", 70)


def rewrite(s, topic, old, new, which=-1):
    """As a thorough forger would: the chain is hashed again, and the caches are rebuilt."""
    tampering.drop_triggers(s)
    at = [row.position for row in tampering.rows(s) if row.topic == topic][which]
    tampering.edit(s, at, old, new)
    tampering.forge_hashes(s)
    s.views.rebuild()


def edit_before_the_head(s, topic, old, new):
    tampering.drop_triggers(s)
    tampering.edit(s, at := tampering.position_of(s, topic), old, new)
    return at


def test_it_covers_what_is_new_says_so_and_starts_from_there_next_time(s):
    march(s)
    first = s.nightly()
    assert (first.holds, first.since, first.events, first.repriced) == (True, s.head, 5, 2)
    said = " ".join(first.notes)
    assert "not a full verification" in said
    assert "touched: 2, of which 0 had" in said
    assert f"Taken on trust: the events up to position {s.verified}," in said
    assert "No key" not in said
    second = s.nightly()
    assert (second.since, second.events) == (s.ledger.head(), 0)
    last = s.views.last_verification()
    assert (last.position, last.partial.position) == (s.verified, s.verified + 5)
    assert (s.views.verify().since, s.views.last_verification().partial) == (None, None)


def test_with_no_starting_point_it_does_the_full_one_and_with_no_key_it_warns(story):
    (s := story()).open("2025-01-01")
    result = s.views.verify(since="last")
    assert (result.since, result.events) == (None, s.ledger.position)
    assert "no earlier verification" in result.notes[0]
    assert "No key seals" in s.views.verify(since="last").notes[-1]


@pytest.mark.parametrize(
    ("topic", "old", "new", "code"),
    [
        ("bill.rendered", b'"total":"110.00"', b'"total":"11.00"', "balance_differs"),
        ("read.recorded", b'"2000"', b'"1100"', "does_not_follow"),
        ("payment.recorded", b'70.00"', b'7.00"', "does_not_follow"),
        ("payment.recorded", b'"cash":"70.00"', b'"cash":"7.00"', "postings_unbalanced"),
        ("tax.set", b'"2"', b'"3"', "does_not_follow"),
    ],
)
def test_forgery_after_the_head_is_found_as_the_full_one_finds_it(s, topic, old, new, code):
    march(s)
    s.do("set_tax", "2025-04-01", name="city", percent=2)
    rewrite(s, topic, old, new)
    for _ in range(2):
        result = s.nightly()
        assert (result.fault.code, result.since) == (code, s.head)
    assert code in s.views.last_verification().partial.fault
    assert s.views.verify().fault == result.fault


def test_new_event_that_was_not_hashed_again_breaks_the_chain(s):
    march(s)
    tampering.drop_triggers(s)
    tampering.edit(s, s.verified + 1, b'"2000"', b'"1100"')
    assert str(s.nightly().fault).startswith(f"chain_broken at position {s.verified + 1}")


def test_log_rewritten_before_the_head_no_longer_leads_to_it(s):
    rewrite(s, "payment.recorded", b"110.00", b"11.00", which=0)
    assert s.nightly().fault.code == "anchor_differs"
    a_week_passes(s)
    result = s.nightly(full_every=7)
    assert (result.fault.code, result.since) == ("anchor_differs", None)


def test_log_cut_before_the_head_is_found(s):
    tampering.drop_triggers(s)
    sql(s, "DELETE FROM mb_events WHERE position = :at", at=s.verified)
    s.views.rebuild()
    assert s.nightly().fault.code == "log_cut"


def test_old_event_that_nothing_new_rests_on_is_left_to_the_full_one_whose_fault_then_stays(s):
    at = edit_before_the_head(s, "read.recorded", b'"1000"', b'"100"')
    march(s)
    assert s.nightly().holds
    assert s.views.verify().fault.position == at
    after = s.nightly()
    assert (after.fault.position, after.since) == (at, None)


def test_old_event_changed_so_that_new_ones_follow_from_it_is_found(s):
    at = edit_before_the_head(s, "payment.recorded", b"110.00", b"910.00")
    s.views.rebuild()
    s.do("refund_credit", "2025-02-20", account="A", amount=800)
    assert (s.nightly().fault.code, s.nightly().fault.position) == ("chain_broken", at)


def test_old_rate_changed_under_new_bills_is_found(s):
    at = edit_before_the_head(s, "tax.set", b'"1"', b'"0"')
    march(s)
    assert s.nightly().fault.position == at


def cheapen(s):
    """Moves the read that A's next bill starts from, in a snapshot that is sealed again."""
    (kept,) = snapshots.stored(s.ledger.log.database, ["account:A"]).values()
    metering = (state := snapshots.decoded(kept)).services[0].meterings[0]
    metering.start = replace(
        metering.start, registers={"kwh": metering.start.registers["kwh"] * 19 / 10}
    )
    snapshots.save(s.ledger.log.database, [taken := snapshots.take(kept.stream, state, None, None)])
    s.damaged = True
    return taken


@pytest.mark.parametrize("kept_too", ["no", "changed", "deleted", "sealed without the key"])
def test_bill_from_a_forged_snapshot_is_found_whatever_is_done_to_the_kept_state(
    s, kept_too, monkeypatch
):
    database, taken = s.ledger.log.database, cheapen(s)
    where = "WHERE stream = 'account:A'"
    if kept_too == "changed":
        sql(s, f"UPDATE mb_checkpoint_streams SET state = :state {where}", state=taken.state)
    elif kept_too == "deleted":
        sql(s, f"DELETE FROM mb_checkpoint_streams {where}")
    elif kept_too != "no":
        start = (own := Checkpoints(database)).latest()
        was = own.kept(start, [taken.stream])
        with monkeypatch.context() as patch:
            patch.setattr(checkpoints, "_key", lambda database: b"")
            draft = Draft(Checkpoints(database))
        draft.begin(start)
        draft.add([taken], {}, was)
        draft.checkpoint = start
        draft.store()
        draft.close()
    march(s)
    assert s.totals() == [110, 20]
    s.views.rebuild()
    result = s.nightly()
    assert (result.fault.code, result.since is None) == ("does_not_follow", kept_too != "no")


def test_starting_point_moved_past_a_forgery_is_not_believed(s):
    march(s)
    rewrite(s, "read.recorded", b'"2000"', b'"1100"')
    position, digest = s.ledger.head().split(":")
    change = "UPDATE mb_checkpoint SET says = replace(replace(says, :a, :b), :c, :d)"
    sql(s, change, a=f":{s.verified},", b=f":{position},", c=s.head[-64:], d=digest)
    sql(s, "UPDATE mb_verified SET position = :at", at=int(position))
    result = s.nightly()
    assert (result.fault.code, "has been changed" in result.notes[0]) == ("does_not_follow", True)


@pytest.mark.parametrize("hidden", [False, True])
def test_account_with_no_new_event_that_a_run_should_have_billed_is_found(s, hidden):
    for account in "AB":
        s.read("2025-03-01", 2000, account)
    assert s.nightly().holds
    put_to_sleep(s, "B", bill=None)
    if hidden:
        sql(s, "DELETE FROM mb_checkpoint_streams WHERE stream = 'account:B'")
    assert s.bill("2025-03-05").bills == 1
    s.views.rebuild()
    s.damaged, fault = True, s.nightly().fault
    assert (fault.code, "account:B" in fault.reason) == ("consequence_missing", True)


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE mb_journal SET cents = 0 WHERE position > :at",
        "UPDATE mb_accounts SET balance_cents = 0",
        "DELETE FROM mb_entries WHERE position > :at",
        "DELETE FROM mb_open_items",
        "UPDATE mb_totals SET cents = 0 WHERE month = '2025-02'",
        "DELETE FROM mb_standings WHERE day = (SELECT max(day) FROM mb_standings)",
        "UPDATE mb_particulars SET until = until - 1 WHERE account = 'B'",
        "UPDATE mb_cash SET position = :at + 1 WHERE position = :at",
        "INSERT INTO mb_details VALUES ('A', 'note', '1', 'x')",
    ],
)
def test_wrong_row_of_a_touched_account_is_found(s, change):
    march(s)
    assert sql(s, change, at=s.verified).rowcount
    assert s.nightly().fault.code == "projection_differs"
    s.views.rebuild()
    assert (s.nightly().since, s.views.last_verification().partial.fault) == (s.head, None)


def test_every_table_is_of_a_kind_that_it_compares():
    keys = {table.name: table.c[0].name for table in tables.metadata.sorted_tables}
    assert [name for name, key in keys.items() if key not in ("account", "position")] == [
        "mb_totals"
    ]


def test_only_the_account_that_a_repair_reached_is_derived_from_its_beginning(s):
    march(s)
    s.do("void", "2025-03-11", of="paid A", reason="not hers")
    result = s.nightly()
    assert (result.holds, result.since) == (True, s.head)
    assert "touched: 3, of which 2 had" in result.notes[0]  # A, and the register of repairs


def test_void_that_was_never_carried_to_its_account_is_found(s):
    s.do("void", "2025-02-11", of="paid A", reason="not hers")
    tampering.drop_triggers(s)
    sql(s, "DELETE FROM mb_events WHERE position > :at AND stream = 'account:A'", at=s.verified)
    s.views.rebuild()
    assert (s.nightly().fault.code, s.nightly().since) == ("does_not_follow", s.head)


def test_head_that_is_given_is_trusted_but_moves_nothing(s):
    march(s)
    rewrite(s, "read.recorded", b'"2000"', b'"1100"')
    given = s.ledger.head()
    s.pay("2025-03-11", 5)
    result = s.views.verify(since=given)
    assert (result.holds, result.since, result.events) == (True, given, 1)
    assert s.views.last_verification().partial is None
    assert s.nightly().fault.code == "does_not_follow"
    assert s.views.verify(since=f"{given[:-64]}{'0' * 64}").fault.code == "anchor_differs"


def test_signed_head_from_before_the_last_verification(s, tmp_path, monkeypatch):
    monkeypatch.setenv("METERBOOK_SIGNING_KEY", str(tmp_path / "signing.key"))
    Signer.make(database := s.ledger.log.database)
    (key := tmp_path / "public.pem").write_text(public_pem(database))
    report = close_month(s.ledger, s.views, CloseMonth(on="2025-03-01", month="2025-02")).report
    march(s)
    assert "another key" in s.nightly().notes[0]
    result = s.views.verify(since="signed", keys=[key])
    assert (result.holds, result.since, result.repriced) == (True, report.head, 2)
    assert "folded from the log" in result.notes[-1]
    sql(s, "UPDATE mb_month_ends SET report = replace(report, '220.00', '20.00')")
    s.damaged, before = True, Checkpoints(database).latest()
    s.pay("2025-03-11", 5)
    assert s.nightly().fault.code == "signature_broken"
    assert Checkpoints(database).latest() == before


def a_week_passes(s):
    draft = Draft(own := Checkpoints(s.ledger.log.database))
    draft.begin(own.latest())
    draft.checkpoint = replace(own.latest(), full_at=datetime.now(UTC) - timedelta(6.9))
    draft.store()
    draft.close()


def test_full_one_falls_due_after_so_many_days(s):
    assert s.nightly(full_every=7).since
    a_week_passes(s)
    assert s.nightly(full_every=8).since
    assert "due every 7 days" in s.nightly(full_every=7).notes[0]
    assert s.nightly(full_every=7).since


def test_cancelled_verification_is_no_failed_one(s):
    def cancel(done, total):
        raise Refusal("job_cancelled", "pat cancelled it")

    march(s)
    for since in (None, "last"):
        with pytest.raises(Refusal, match="cancelled"):
            s.views.verify(since=since, progress=cancel)
    assert s.nightly().since == s.head


@pytest.mark.parametrize(
    "asked", [{"since": "yesterday"}, {"since": ""}, {"since": "signed"}, {"full_every": 7}]
)
def test_choice_that_makes_no_sense_is_refused(story, asked):
    with pytest.raises(Refusal, match="invalid_"):
        story().views.verify(**asked)
