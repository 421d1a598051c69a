"""The lines of bank statements, which the ledger's cash is reconciled against."""

from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import Field

from ledger.state.bank import Statement
from ledger.state.facts import Events, Facts, rule
from ledger.state.messages import Command, Event, Reason, dollars
from ledger.state.offering import Form, Line, Offered
from tariffs.refusal import Refusal
from tariffs.values import Name, SignedMoney, Text


class StatementEvent(Event):
    line: str
    """Its month, a slash and its number."""

    @property
    def stream(self) -> str:
        return Statement.named(self.line.partition("/")[0])

    @property
    def thread(self) -> str | None:
        return self.line


class RecordBankLine(Command):
    """Enter a line of a bank statement."""

    offered = Offered(
        line=Line("bank line", "amount", "Enter a statement's line by hand.", 5),
        form=Form("Payments and the bank", "Enter a statement line", 9),
    )
    incidental: ClassVar[set[str]] = {*Command.incidental, "memo"}

    type: Literal["record_bank_line"] = "record_bank_line"
    amount: SignedMoney = Field(description="Positive is money in")
    memo: Text | None = None
    """What the statement says of it."""

    bank_account: Name | None = Field(
        default=None, description="A name for it, if there are several"
    )


class BankLineRecorded(StatementEvent):
    topic: ClassVar[str] = "statement.line"
    amount: Decimal
    memo: str | None = None
    bank_account: str | None = None

    def apply(self, statement: Statement) -> None:
        statement.open_lines.append(self.line)

    def describe(self) -> str:
        return f"Bank line {self.line}, {dollars(self.amount)}" + (
            f": {self.memo}" if self.memo else ""
        )


@rule(RecordBankLine)
def record_bank_line(command: RecordBankLine, facts: Facts) -> Events:
    month = f"{command.on:%Y-%m}"
    number = facts.state(Statement, month).new_number(month)
    fields = command.model_dump(include={"on", "amount", "memo", "bank_account"})
    yield BankLineRecorded(line=f"{month}/{number}", **fields)


class SetAsideBankLine(Command):
    """Say that a statement's line is no customer's money, such as a bank fee or a payroll."""

    offered = Offered(
        line=Line("bank set-aside", "line", "Mark a line as no customer's money.", 6),
        form=Form("Payments and the bank", "Set a statement line aside", 10),
    )

    type: Literal["set_aside_bank_line"] = "set_aside_bank_line"
    line: Name = Field(description="As `reconcile` names it, such as 2025-03/7")
    reason: Reason


class BankLineSetAside(StatementEvent):
    topic: ClassVar[str] = "statement.set_aside"
    reason: str

    def apply(self, statement: Statement) -> None:
        statement.open_lines.remove(self.line)

    def describe(self) -> str:
        return f"Bank line {self.line} set aside: {self.reason}"


def check_open(line: str, facts: Facts) -> None:
    if line not in facts.state(Statement, line.partition("/")[0]).open_lines:
        raise Refusal(
            "unknown_item",
            f"there is no open bank line {line!r}; if it is set aside or matched, void that first",
        )


@rule(SetAsideBankLine)
def set_aside_bank_line(command: SetAsideBankLine, facts: Facts) -> Events:
    check_open(command.line, facts)
    yield BankLineSetAside(on=command.on, line=command.line, reason=command.reason)
