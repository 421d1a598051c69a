"""How a bill for several services is shared among their funds."""

from typing import Self

from pydantic import Field, model_validator

from tariffs.rates.services import ServiceKind
from tariffs.rules.chart import LedgerAccount
from tariffs.rules.section import Section
from tariffs.values import Name


class Funds(Section):
    order: tuple[Name, ...] = Field(
        default=(),
        description="The funds that a part payment goes to first; the rest share pro rata",
    )
    across_ages: bool = Field(
        default=False, description="The order holds over all bills, not within each"
    )
    late_charges: Name | None = Field(
        default=None, description="By default, pro rata on what was late"
    )
    """The fund that late charges belong to; by default, pro rata on what was late."""

    fees: Name | None = Field(default=None, description="By default, pro rata on the latest bills")
    """The fund that fees belong to; by default, pro rata on the latest bills."""

    fee_funds: dict[Name, Name] = Field(
        default={}, description="The fund of each fee that has its own"
    )
    deposits: Name | None = Field(
        default=None, description="By default, pro rata on the latest bills"
    )
    """The fund that deposits belong to; by default, pro rata on the latest bills."""

    unassigned: Name | None = Field(
        default=None,
        description="Holds payments in suspense and offsets; by default, the first fund",
    )
    cut_off: dict[ServiceKind, tuple[Name, ...]] = Field(
        default={},
        description="The funds whose debts let a service be cut off; by default, its own",
    )
    chart: dict[Name, dict[Name, LedgerAccount]] = Field(
        default={}, description="By fund, the roles that it numbers in its own way"
    )

    @model_validator(mode="after")
    def _order_is_one(self) -> Self:
        if len(set(self.order)) < len(self.order):
            raise ValueError("`order` names a fund twice")
        if self.across_ages and not self.order:
            raise ValueError("`across_ages` needs an `order`")
        return self

    def named(self) -> set[str]:
        """Every fund that it speaks of."""
        owners = self.late_charges, self.fees, self.deposits, self.unassigned
        cutting = (fund for funds in self.cut_off.values() for fund in funds)
        return {*self.order, *filter(None, owners), *self.fee_funds.values(), *cutting, *self.chart}


USUAL = Funds(clause="Common practice")
