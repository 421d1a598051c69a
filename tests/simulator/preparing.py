"""What a command needs before it can be accepted, set up for one that a short run is wanting."""

from datetime import timedelta

from tests.simulator import routine, utility
from tests.simulator.makers import customers, metering, piped
from tests.simulator.makers.registry import MAKERS


def insist(t, type):
    """Its preconditions, and then the command."""
    for needed in _NEEDS.get(type, ()):
        if isinstance(needed, str):
            insist(t, needed)
        else:
            needed(t, t.today)
    MAKERS[type](t, t.today)


def _billed(kind, count=1, days=30):
    """New customers who have had one bill, which is past due if `days` are over 60."""

    def prepare(t, on):
        opened = on - timedelta(days)
        read_on = opened + timedelta(30)
        for month in (opened, read_on):
            routine.factors(t, month)
        for _ in range(count):
            account = customers.move_in(t, opened, kind(t), "promptly")
            for meter in t.meters_of(t.clerk.view(account)) if account in t.customers else ():
                metering.read(t, meter, read_on)
            t.send("run_billing", read_on, accounts=[account])

    return prepare


def _five_free_accounts(t, on):
    if t.rules.summary_billing and not t.pick(lambda view: view.summary):
        for _ in range(5):
            customers.move_in(t, on, t.kinds[0], "promptly")


def _a_credit(t, on):
    view = t.pick()
    paid = {"amount": max(view.balance, 0) + 40, "reference": t.name("P")}
    t.send("record_payment", on, account=view.account, **paid)


def _a_deposit_with_no_id(t, on):
    account = customers.move_in(t, on, t.kinds[0], "promptly")
    t.send("take_deposit", on, account=account, amount=10, taxpayer_id_on_file=False)


def _a_batch(t, on):
    paid = {"amount": 5, "reference": t.name("P"), "batch": t.name("batch ")}
    t.send("record_payment", on, account=t.pick().account, **paid)


def _an_old_budget_plan(t, on):
    began = on - timedelta(70)
    account = customers.move_in(t, began, t.kinds[0], "promptly")
    t.send("enroll_budget", began, account=account, annual_amount=1200)


_A_HOME = _billed(lambda t: t.kinds[0])
_A_DEBTOR = _billed(lambda t: t.kinds[0], days=75)
_A_BUSINESS = _billed(lambda t: t.kinds[2])
_PIPED = _billed(lambda t: utility.WATER_ONLY, days=60)
_NEEDS = {
    type: needs
    for types, *needs in (
        ("remit_unclaimed", routine.leave_a_credit),
        ("set_summary", _five_free_accounts),
        ("pay_summary", "set_summary"),
        ("return_summary_payment", "pay_summary"),
        ("refund_credit", _a_credit),
        ("close_batch", _a_batch),
        ("record_taxpayer_id", _a_deposit_with_no_id),
        ("return_payment move_payment", "record_payment"),
        ("approve decline", "adjust"),
        ("waive", "charge_fee"),
        ("assign_suspense release_suspense", "record_unmatched"),
        ("set_aside_bank_line", "record_bank_line"),
        ("apply_deposit transfer", "take_deposit"),
        ("refund_advance settle_advance", "take_advance"),
        ("recompute_budget end_budget", _an_old_budget_plan),
        ("end_service", "add_service"),
        ("reconnect", "disconnect"),
        ("settle_dispute", "dispute_bill"),
        ("reverse_correction", "correct_taxes"),
        ("offset write_off make_agreement record_notice", _A_DEBTOR),
        ("change_schedule correct_schedule record_ground change_options", _A_HOME),
        ("dispute_bill correct_taxes correct_factor correct_tax_rate correct_rates", _A_HOME),
        ("bill_frequently record_letter_of_credit", _A_BUSINESS),
        ("correct_crossed_meters", _billed(lambda t: t.kinds[0], 2)),
        ("open_account", customers.make_room),
        ("adjust_leak", _PIPED, piped.spring_a_leak),
        ("correct_meter record_flow_test bill_every suspend_service", _PIPED),
        ("resume_service", "suspend_service"),
    )
    for type in types.split()
}
