"""Ledger accounts, and the numbers that water, sewer and gas utilities usually give them."""

from tariffs.values import Frozen, Name, Text

OTHER = "other"
"""The role `other:NUMBER` is that of a charge that names its own ledger account."""


class LedgerAccount(Frozen):
    number: Name
    """The account's number in the general ledger."""

    name: Text
    """Its title."""


_NARUC = {
    "cash": ("131", "Cash"),
    "receivable": ("141", "Customer accounts receivable"),
    "uncollectible": ("143", "Provision for uncollectible accounts"),
    "construction": ("105", "Construction work in progress"),
    "offsets": ("231", "Accounts payable"),
    "interest_expense": ("427", "Interest expense"),
}
_USUAL = {
    "water": _NARUC
    | {
        "residential": ("461.1", "Water sales, residential"),
        "commercial": ("461.2", "Water sales, commercial"),
        "industrial": ("461.3", "Water sales, industrial"),
        "lighting": ("461.4", "Water sales, public authorities"),
        "late_charges": ("470", "Forfeited discounts"),
        "fees": ("471", "Miscellaneous service revenues"),
    },
    "sewer": _NARUC
    | {
        "residential": ("522.1", "Sewer revenues, residential"),
        "commercial": ("522.2", "Sewer revenues, commercial"),
        "industrial": ("522.3", "Sewer revenues, industrial"),
        "lighting": ("522.4", "Sewer revenues, public authorities"),
        "late_charges": ("532", "Forfeited discounts"),
        "fees": ("536", "Other sewer revenues"),
    },
    "gas": {
        "residential": ("480", "Gas sales, residential"),
        "commercial": ("481", "Gas sales, commercial and industrial"),
        "industrial": ("481", "Gas sales, commercial and industrial"),
        "lighting": ("482", "Gas sales, public authorities"),
        "late_charges": ("487", "Forfeited discounts"),
        "fees": ("488", "Miscellaneous service revenues"),
    },
}


def usual_chart(service: str) -> dict[str, LedgerAccount]:
    """Where the chart of a kind of service differs from an electric utility's."""
    own = _USUAL.get(service, {})
    return {role: LedgerAccount(number=number, name=name) for role, (number, name) in own.items()}
