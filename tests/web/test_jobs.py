import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

from backoffice.background.jobs import MOST_UNFINISHED
from backoffice.web.service import Limits
from backoffice.web.signing_in import SESSION
from tests.story import money
from tests.web.serving import PASSWORD, refusal, send, serving

READS = b"meter,date,kwh\nMA,2025-03-01,1400\n"
PAYMENTS = b"account,date,amount,reference\nA,2025-02-10,30.00,17\nZ,2025-02-10,5.00,18\n"


def upload(client, kind, content, name="march.csv", key=None, **options):
    headers = {"Idempotency-Key": key} if key else {}
    files = {"file": (name, content)}
    return client.post(f"/api/imports/{kind}", files=files, params=options, headers=headers)


@contextmanager
def paused_in_a_write(served):
    """The next write stops inside its transaction, holding the ledger's lock, until the end."""
    reached, go_on = Event(), Event()

    def follower(*_):
        reached.set()
        go_on.wait(60)

    served.ledger.followers.append(follower)
    try:
        yield lambda: reached.wait(60)
    finally:
        go_on.set()


def test_reads_are_imported_under_the_files_name_and_billed(served, town, finish):
    client = served.program("clerk")
    imported = upload(client, "reads", READS, "C:\\reads\\..\\march.csv")
    run = send(client, "run_billing", on="2025-03-05")
    assert finish(client, imported)["result"]["added"] == 1
    job = finish(client, run)
    assert (job["state"], job["done"], job["total"]) == ("done", 1, 1)
    assert (job["result"]["bills"], job["result"]["billed"]) == (1, "50.00")
    [read] = [r for r in town.ledger.events() if r.stamp.source]
    assert (read.stamp.source, read.stamp.actor) == ("march.csv, row 2", job["by"])
    assert [each["kind"] for each in client.get("/api/jobs").json()] == [
        "run_billing",
        "import_reads",
    ]


def test_a_bad_row_stops_a_file_unless_the_good_ones_are_asked_for(served, town, finish):
    client = served.program("clerk")
    failed = finish(client, upload(client, "payments", PAYMENTS))
    assert (failed["problem"]["code"], failed["result"]) == ("bad_rows", None)
    tried = finish(client, upload(client, "payments", PAYMENTS, good_rows=True, dry_run=True))
    assert [(cell["row"], cell["column"]) for cell in tried["result"]["bad"]] == [(3, "account")]
    as_field = client.post(
        "/api/imports/payments", files={"file": ("p.csv", PAYMENTS)}, data={"dry_run": "true"}
    )
    assert refusal(as_field) == (422, "invalid_request")
    assert refusal(upload(client, "reads", READS, total="5")) == (422, "invalid_request")
    assert town.show().balance == money("110.00")
    posted = finish(client, upload(client, "payments", PAYMENTS, good_rows=True))
    assert (posted["result"]["amount"], town.show().balance) == ("30.00", money("80.00"))


def test_an_import_takes_a_files_codes_or_its_layout_and_says_what_it_read(served, town, finish):
    client = served.program("clerk")
    rows = b"account,date,amount,status,flag\nA,3/10/25,30,S,1\nA,3/11/25,40,Declined,1\n"
    done = finish(client, upload(client, "payments", rows, code="S=paid", ignore="flag"))["result"]
    assert (done["amount"], done["left"], done["skipped"][0]["row"]) == ("30.00", ["flag"], 3)
    layout = """[[read]]
        fields.account.at = [1, 1]
        fields.date.at = [2, 9]
        fields.amount = { at = [10, 14], decimals = 2 }"""
    files = {"file": ("box.txt", "A2025031201250"), "layout": ("box.toml", layout)}
    done = finish(client, client.post("/api/imports/payments", files=files))["result"]
    assert (done["amount"], done["taken"]["date"]) == ("12.50", "date")


def test_interval_data_is_imported_and_no_answer_or_leftover_shows_the_servers_folder(
    site, finish, tmp_path, monkeypatch
):
    folder = tmp_path / "uploads"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    client = site.program("clerk")
    hours = b"start,kwh\n2025-02-01T00:00,1.5\n2025-02-01T01:00,2\n2025-02-01T02:00,2\n"
    failed = finish(client, upload(client, "intervals", hours, "../../hours.csv"))
    assert failed["problem"]["detail"].startswith("hours.csv names no meter")
    done = finish(client, upload(client, "intervals", hours, meter="MA"))
    assert done["result"]["intervals"] == 3
    site.service.runner.stop()
    assert list(folder.iterdir()) == []


def test_a_key_gives_the_job_that_it_started(site, finish):
    client = site.program("clerk")
    first, again = (upload(client, "reads", READS, key="k") for _ in range(2))
    assert again.json()["id"] == first.json()["id"]
    assert finish(client, again)["result"]["added"] == 1
    other = upload(client, "reads", READS + b"MA,2025-04-01,1900\n", key="k")
    assert refusal(other) == (422, "key_exists_with_different_content")
    tried = finish(client, send(client, "run_billing", "r", {"dry_run": True}, on="2025-03-05"))
    assert (tried["result"]["dry_run"], tried["result"]["bills"]) == (True, 1)
    runs = [finish(client, send(client, "run_billing", "r", on="2025-03-05")) for _ in range(2)]
    assert runs[0] == runs[1]
    assert (runs[0]["result"]["dry_run"], runs[0]["result"]["bills"]) == (False, 1)


def test_a_mass_correction_is_a_job(site, finish):
    client = site.program("supervisor")
    book = client.get("/api/books/rates").json()
    book["schedules"][0]["charges"][0]["price"] = "7"
    correction = send(
        client, "correct_rates", on="2025-02-20", since="2025-01-01", book=book, reason="Mistyped"
    )
    assert finish(client, correction)["result"]["change"] == "-3.00"


def test_an_auditor_verifies_against_a_head(served, finish):
    client = served.program("auditor")
    assert client.get("/api/verify").json() is None
    head = client.get("/api/head").json()
    good = finish(client, client.post("/api/verify", params={"anchor": head["head"]}))["result"]
    assert (good["holds"], good["events"], good["repriced"]) == (True, head["position"], 1)
    bad = finish(client, client.post("/api/verify", params={"anchor": f"1:{'0' * 64}"}))["result"]
    assert not bad["holds"]
    assert bad["fault"]["code"] in client.get("/api/verify").json()["fault"]


def test_a_check_of_what_is_new_is_never_shown_as_a_full_one(served, town, finish):
    client, full = served.program("auditor"), town.views.verify()
    town.pay("2025-02-10", 5)
    result = finish(client, client.post("/api/verify", params={"since": "last"}))["result"]
    assert (result["holds"], result["events"], result["since"]) == (True, 1, full.head)
    last = client.get("/api/verify").json()
    assert (last["position"], last["partial"]["position"]) == (full.events, full.events + 1)
    home = served.person().get("/").text
    assert ("Only the new entries" in home, "Everything held" in home) == (True, False)
    lines = (line.split() for line in client.get("/api/metrics").text.splitlines())
    of_full, of_new = (
        float(each[1]) for each in lines if "verification_" in each[0] and "time" in each[0]
    )
    assert of_full < of_new
    assert client.post("/api/verify", params={"since": "soon"}).json()["code"] == "invalid_anchor"


def test_people_read_and_sign_in_and_out_while_an_import_holds_the_lock(town, finish):
    with serving(town.db, limits=Limits(write_wait_seconds=0.2)) as served:
        client, leaving = served.program("clerk"), served.person("auditor")
        sessions = served.access.sessions
        with paused_in_a_write(served) as reached, ThreadPoolExecutor(50) as threads:
            started = upload(client, "reads", READS)
            assert reached()
            payment = {"on": "2025-02-10", "account": "A", "amount": "1"}
            writes = threads.map(lambda _: send(client, "record_payment", **payment), range(50))
            assert client.get(started.headers["location"]).json()["state"] == "running"
            secret = sessions.start(served.access.check_password("clerk", PASSWORD, "here"))
            arriving = served.stranger(cookies={SESSION: secret})
            served.later(120)
            for address in ("accounts/A", "lists/accounts", "reports/aging", "bills/1/pdf"):
                assert arriving.get(f"/api/{address}").status_code == 200
            sessions.end(leaving.cookies[SESSION])
            assert leaving.get("/api/me").status_code == 401
            assert {refusal(each) for each in writes} == {(503, "ledger_busy")}
        assert finish(client, started)["result"]["added"] == 1
    with serving(town.db) as restarted:
        assert restarted.access.sessions.holder(secret).name == "clerk"
        assert restarted.access.sessions.holder(leaving.cookies[SESSION]) is None
    assert town.show().balance == money("110.00")


def test_only_so_many_jobs_wait(site):
    client = site.program("clerk")
    with paused_in_a_write(site):
        answers = [upload(client, "reads", READS) for _ in range(MOST_UNFINISHED + 1)]
    assert {each.status_code for each in answers[:-1]} == {202}
    assert refusal(answers[-1]) == (429, "too_many_jobs")


def test_stopping_the_server_undoes_an_import_and_the_next_start_does_it(town, finish):
    position = town.ledger.position
    with serving(town.db) as served, ThreadPoolExecutor(1) as thread:
        client = served.program("clerk")
        with paused_in_a_write(served) as reached:
            started = upload(client, "reads", READS)
            assert reached()
            thread.submit(served.service.runner.stop)
            while client.post("/api/verify", headers={"Idempotency-Key": "k"}).status_code == 202:
                pass
    assert town.ledger.position == position
    with serving(town.db) as restarted:
        assert finish(restarted.program("clerk"), started)["result"]["added"] == 1
