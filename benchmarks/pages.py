"""The examiner and the console's pages after ten years, beside the same town after one."""

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from benchmarks import old_town
from benchmarks.crawl import Crawl, Visit
from benchmarks.running import judge
from benchmarks.timing import peak_kilobytes, wall_ms
from benchmarks.town import day
from ledger import Ledger
from tests import postgres

LONG_CLOSED, ROUNDS, MOST = 5, 5, 1.25


def _visits(crawl: Crawl, months: int) -> dict[str, Visit]:
    found = crawl.pages()
    for when, number in (("recent", months), ("long closed", LONG_CLOSED)):
        month = f"{day(number):%Y-%m}"
        own = crawl.of_month(month) | crawl.results(month)
        found |= {f"{name}, {when}": visit for name, visit in own.items()}
    return found


def _cost(gauge: Callable[[Visit], float], crawl: Crawl, visit: Visit) -> float:
    with crawl.clock():
        return gauge(visit)


def measure(ledgers: dict[int, str], account: str = old_town.TOWN.account(1)) -> bool:
    """It prints the examiner, and each page that misses."""
    with ExitStack() as stack:
        crawls = {n: Crawl(stack.enter_context(Ledger(db)), account) for n, db in ledgers.items()}
        visits, met = {n: _visits(crawl, n) for n, crawl in crawls.items()}, []
        for name in visits[min(visits)]:
            pair = [(crawl, visits[n][name]) for n, crawl in crawls.items()]
            turns = [[_cost(wall_ms, *each) for each in pair] for _ in range(1 + ROUNDS)][1:]
            one, ten = map(min, zip(*turns, strict=True))
            small, large = (_cost(peak_kilobytes, *each) for each in pair)
            met.append(max(ten / one, large / small) <= MOST)
            if name.startswith("examine") or not met[-1]:
                judge(name, f"{ten:,.1f} against {one:,.1f} ms", ten / one, most=MOST)
                judge("", f"{large:,.0f} against {small:,.0f} kB", large / small, most=MOST)
    print(f"{sum(met)} of {len(met)} are within {MOST}x in both time and memory.")
    return all(met)


def run(folder: Path) -> bool:
    print(f"Pages, ten years against one, {old_town.TOWN.size} accounts, on SQLite")
    with old_town.on_sqlite(folder) as ledgers:
        met = measure(ledgers)
    if not (binaries := postgres.binaries()):
        print("On PostgreSQL: not measured, since no server is installed")
        return False
    print("The same on PostgreSQL")
    with old_town.on_postgresql(binaries) as ledgers:
        return measure(ledgers) and met
