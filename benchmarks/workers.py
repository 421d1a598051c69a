"""A bill run on PostgreSQL, by one worker and by two."""

from pathlib import Path
from statistics import median

from sqlalchemy import create_engine, make_url

from benchmarks.billing import ACCOUNTS, MONTHS, ROUNDS, TOWN, bill
from benchmarks.running import expect, judge, meterbook
from tests import postgres


def run(folder: Path) -> bool:
    if not (binaries := postgres.binaries()):
        print("Two workers: not measured, since no PostgreSQL server is installed")
        return False
    town, rates = TOWN, {1: list[float](), 2: list[float]()}
    with postgres.server(binaries, durable=True) as address:
        url = make_url(address).set(drivername="postgresql+psycopg")
        ready, copy = (url.set(database=name).render_as_string() for name in ("ready", "copy"))
        with create_engine(url, isolation_level="AUTOCOMMIT").connect() as admin:
            admin.exec_driver_sql("CREATE DATABASE ready")
            town.live(ready, MONTHS)
            for workers in (1, 2) * ROUNDS:
                admin.exec_driver_sql("DROP DATABASE IF EXISTS copy WITH (FORCE)")
                admin.exec_driver_sql("CREATE DATABASE copy TEMPLATE ready")
                admin.exec_driver_sql("CHECKPOINT")
                rates[workers].append(bill(town, MONTHS, copy, folder, "--workers", workers))
            verified = meterbook("verify", "--workers", 2, db=copy, folder=folder)
            expect("the bills verified", verified.answer["repriced"], ACCOUNTS * (MONTHS + 1))
    one, two = map(median, rates.values())
    return judge("Two workers", f"{two:,.0f} against {one:,.0f} bills/s", two / one, least=1.7)
