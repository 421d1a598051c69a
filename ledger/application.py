"""A ledger: the one door through which commands go in."""

from __future__ import annotations

import getpass
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from copy import copy
from datetime import date
from typing import TYPE_CHECKING, Any, Self

from ledger.state.accounts import Account
from ledger.state.messages import Command
from ledger.store import bank_details, private_texts, schema, scrubbing
from ledger.store.bank_details import BankDetails
from ledger.store.database import Database
from ledger.store.lending import check_not_handed_off
from ledger.store.log import Log
from ledger.store.mapper import Recorded
from ledger.store.targets import Host, Target
from tariffs.money import exact
from tariffs.refusal import Refusal

# The rules are loaded only when a command is applied, so that looking at an account starts quickly.
if TYPE_CHECKING:
    from ledger.work.outcomes import Outcome, Progress
    from ledger.work.unit import Follower
    from ledger.work.work import Work
    from tariffs.library import Source
    from tariffs.rates.book import RateBook
    from tariffs.rules.book import RuleBook

AnyCommand = Command | Mapping[str, Any]
BEGINNING = date(1900, 1, 1)


class Stopped(Refusal):
    """One of several commands was refused. Those before it were carried out."""

    outcomes: Sequence[Outcome] = ()
    index: int = 0


class _Undo(Exception):
    pass


class Ledger:
    """An open ledger. Threads may share one."""

    def __init__(self, db: Target, *, actor: str | None = None) -> None:
        """Open the ledger in a SQLite file or at a PostgreSQL URL, or through a host's database.

        With a host's `Engine`, each command is a transaction of its own. With its `Connection` or
        `Session`, commands join the host's transaction, and the host commits.
        """
        self.actor = _checked_actor(actor)
        database = Database(db)
        try:
            schema.check(database)
        except Refusal:
            database.close()
            raise
        self.log = Log(database)
        self.followers: list[Follower] = []
        self._lot: int | None = None

    @classmethod
    @exact
    def create(
        cls,
        db: Target,
        *,
        rules: RuleBook | Source,
        rates: RateBook | Source,
        actor: str | None = None,
        name: str | None = None,
    ) -> Self:
        """Make a ledger with two books, each a bundled name, a file or a loaded book.

        `name` is the utility's own. Without it, the utility goes by that in its rule book.
        """
        from ledger.commands import PublishRates, PublishRules
        from ledger.parsing import parse
        from ledger.work.work import Work
        from tariffs import RateBook, RuleBook, load_rates, load_rules

        books: list[Command] = [
            PublishRules(
                on=BEGINNING, book=rules if isinstance(rules, RuleBook) else load_rules(rules)
            ),
            PublishRates(
                on=BEGINNING, book=rates if isinstance(rates, RateBook) else load_rates(rates)
            ),
        ]
        if name is not None:
            books.append(parse({"type": "name_utility", "on": BEGINNING, "name": name}))
        actor, database = _checked_actor(actor), Database(db, create=True)
        try:
            with database.writing() as connection:
                schema.create(database, connection)
                if isinstance(last := Work(Log(database), actor).commands(books)[-1], Refusal):
                    raise last
            database.use_write_ahead_log()
        finally:
            database.close()
        return cls(db, actor=actor)

    def acting_as(self, actor: str) -> Self:
        """The same open ledger, recording under another name. Closing either closes both."""
        other = copy(self)
        other.actor = _checked_actor(actor)
        return other

    def importing(self) -> Self:
        """The same open ledger, whose commands from now on make one import, to void as one.

        Use it inside one `transaction`.
        """
        other = copy(self)
        other._lot = self.position + 1
        return other

    def using(self, host: Host) -> AbstractContextManager[None]:
        """Inside the block, this thread's commands and views join the host's transaction."""
        return self.log.database.using(host)

    def joining(self, host: Host) -> Self:
        """The same open ledger, whose commands and views join the host's transaction.

        It is cheap to make, and holds in whatever thread or task it is used.
        """
        other = copy(self)
        other.log = Log(self.log.database.joining(host), same=self.log)
        other.followers = self.followers[:]
        return other

    def apply(
        self, command: AnyCommand, *, actor: str | None = None, progress: Progress | None = None
    ) -> Outcome:
        """Carry out one command, wholly or not at all. Sending it again changes nothing."""
        return self.apply_all([command], actor=actor, progress=progress)[0]

    @exact
    def apply_all(
        self,
        commands: Iterable[AnyCommand],
        *,
        actor: str | None = None,
        progress: Progress | None = None,
    ) -> list[Outcome]:
        """Check every command's shape, then carry them out in order up to the first refusal."""
        from ledger.corrections.book_errors import BookCorrection
        from ledger.parsing import parse
        from ledger.runs import Run

        parsed = []
        for index, each in enumerate(commands):
            try:
                parsed.append(parse(each))
            except Refusal as refusal:
                raise _stopped(refusal, index, []) from None
        work = self._work(actor)
        if progress and len(parsed) == 1:
            work.progress = progress
        outcomes: list[Outcome] = []
        try:
            for batch in _in_batches(parsed):
                if isinstance(batch[0], Run):
                    outcomes.append(work.run(batch[0]))
                    continue
                for result in work.commands(batch):
                    if isinstance(result, Refusal):
                        raise result
                    outcomes.append(result)
                if isinstance(batch[-1], BookCorrection):
                    work.finish_corrections(outcomes[-1])
                if progress and len(parsed) > 1:
                    progress(len(outcomes), len(parsed))
        except Refusal as refusal:
            raise _stopped(
                refusal, min(len(outcomes), len(parsed) - 1), outcomes
            ) from refusal.__cause__
        return outcomes

    def apply_whole(
        self, commands: Iterable[AnyCommand], *, progress: Progress | None = None
    ) -> list[Outcome]:
        """Carry out every command in one transaction, or on a refusal none of them."""
        with self.transaction():
            return self.apply_all(commands, progress=progress)

    @exact
    def attempt(self, commands: Sequence[AnyCommand]) -> list[Outcome | Refusal]:
        """Carry out each of up to 500 commands that can be, and give the refusal of each other."""
        from ledger.parsing import parse

        parsed: list[Command | Refusal] = []
        for each in commands:
            try:
                parsed.append(parse(each))
            except Refusal as refusal:
                parsed.append(refusal)
        sound = [each for each in parsed if not isinstance(each, Refusal)]
        results = iter(self._work().commands(sound, stop=False))
        return [each if isinstance(each, Refusal) else next(results) for each in parsed]

    def _work(self, actor: str | None = None) -> Work:
        from ledger.work.work import Work

        by = _checked_actor(actor) if actor else self.actor
        return Work(self.log, by, self.followers, lot=self._lot)

    @contextmanager
    def transaction(self, *, keep: bool = True) -> Iterator[None]:
        """What is applied inside is stored together or not at all. Other writers wait."""
        check_not_handed_off("transaction")
        with suppress(_Undo), self.log.database.lending():
            yield
            if not keep:
                raise _Undo

    def preview(self, command: AnyCommand, *, progress: Progress | None = None) -> Outcome:
        """What `apply` would do. It is carried out and rolled back."""
        with self.transaction(keep=False):
            return self.apply(command, progress=progress)

    def bank_details(self, account: str) -> BankDetails | None:
        """What autopay debits. They are kept beside the log, so that they can be erased."""
        return bank_details.load(self.log.database, self._known(account)).get(account)

    def set_bank_details(self, account: str, details: BankDetails | None) -> None:
        """Keep them or, with None, erase them. `SetAutopay` starts and stops autopay itself."""
        if details and details.kind not in ("checking", "savings"):
            raise Refusal("invalid_bank_account", "its kind is checking or savings")
        if details:
            bank_details.save(self.log.database, self._known(account), details)
        else:
            bank_details.erase(self.log.database, self._known(account))

    def scrub(self) -> None:
        """Rid the database's files of all that has been erased. Call it outside any transaction."""
        scrubbing.scrub(self.log.database)

    def _known(self, account: str) -> str:
        stream = Account.named(account)
        if not (account.isprintable() and self.log.recorder.select_events(stream, limit=1)):
            raise Refusal("unknown_account", f"there is no account {account!r}; check the number")
        return account

    @property
    def position(self) -> int:
        """How many events the log holds."""
        return self.log.position

    def head(self) -> str:
        """The latest event's `position:hash`. Kept elsewhere, it exposes a rewritten log."""
        row = self.log.recorder.head()
        return f"{row.position}:{row.hash}" if row else "0:"

    def events(self, after: int = 0) -> Iterator[Recorded]:
        """The log from a position on, in order."""
        read = exact(private_texts.readable)
        for page in self.log.pages(after):
            yield from (read(self.log.database, row) for row in page)

    def close(self) -> None:
        self.log.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _in_batches(commands: Sequence[Command]) -> Iterator[list[Command]]:
    """Commands that can share a transaction. A run stands alone; a book's correction comes last.

    An amendment comes first, since what it names decides which of its changes are private.
    """
    from ledger.corrections.book_errors import BookCorrection
    from ledger.repairs import Amend
    from ledger.runs import Run
    from ledger.work.work import BATCH

    batch: list[Command] = []
    for command in commands:
        if batch and isinstance(command, Run | Amend):
            yield batch
            batch = []
        batch.append(command)
        if len(batch) == BATCH or isinstance(command, Run | BookCorrection):
            yield batch
            batch = []
    if batch:
        yield batch


def _stopped(refusal: Refusal, index: int, outcomes: Sequence[Outcome]) -> Stopped:
    stopped = Stopped(refusal.code, refusal.message)
    stopped.index, stopped.outcomes = index, outcomes
    return stopped


def _checked_actor(actor: str | None) -> str:
    if actor is None:
        try:
            return getpass.getuser()
        except (OSError, KeyError):
            return "unknown"
    if not actor.strip() or len(actor) > 100 or not actor.isprintable():
        raise Refusal("invalid_actor", "the actor's name must be one line of up to 100 characters")
    return actor
