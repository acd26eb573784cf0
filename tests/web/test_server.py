"""The server's guards, its exam page, and the command that starts it."""

import csv
import json
import re
import signal
import subprocess
import sys
import tomllib
import zipfile
from io import BytesIO
from urllib.request import ProxyHandler, build_opener

import pytest

from derive.errors import Refusal
from derive.web import exams, library
from derive.web.app import LARGEST_BODY, LONGEST_ADDRESS, create_app
from derive.web.exam_page.class_list import MOST_PAPERS
from derive.web.server import listening
from tests.web.forms import ENERGY, PRESS, Page, address

FIRST, SECOND, *_ = library.catalogue()


def test_the_command_serves_on_this_computer_and_stops_quietly():
    with subprocess.Popen(
        [sys.executable, "-m", "derive", "serve", "--port", "0"],
        stderr=subprocess.PIPE,
        text=True,
        # Tests started in the background would hand down an order to ignore Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        try:
            home = re.search(r"http://127\.0\.0\.1:\d+", run.stderr.readline())[0]
            assert "0.9549" in build_opener(ProxyHandler({})).open(home + address(ENERGY)).read().decode()
            run.send_signal(signal.SIGINT)
            assert run.wait(60) == 0 and run.stderr.read() == ""
        finally:
            run.kill()


def test_a_port_that_is_taken_is_refused_with_a_way_out(server):
    with pytest.raises(Refusal, match="Choose another with --port"):
        listening(int(server.rpartition(":")[2]))


@pytest.mark.parametrize(
    ("host", "status"),
    [("127.0.0.1:8642", 200), ("localhost", 200), ("other.test", 400), ("localhost.other.test", 400)],
)
def test_only_this_computers_names_are_answered(client, host, status):
    assert client.get("/assets/form.js", headers={"Host": host}).status_code == status


def test_another_site_may_link_here_and_do_nothing_else(client):
    def status(method, destination, **headers):
        sent = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": destination, **headers}
        return client.open("/solve", method=method, headers=sent).status_code

    assert [status("GET", "document"), status("GET", "image"), status("POST", "document")] == [200, 403, 403]
    assert client.post("/exam", headers={"Origin": "http://other.test"}).status_code == 403


def test_requests_have_a_largest_size(client):
    assert client.get("/solve?x=" + "1" * LONGEST_ADDRESS).status_code == 414
    response = client.post("/solve?lang=es", data={"file": "#" * LARGEST_BODY})
    assert response.status_code == 413 and "demasiados datos" in response.text


def test_no_file_that_a_request_names_is_read(client, tmp_path, monkeypatch):
    import tomli_w

    (tmp_path / "press.toml").write_text(tomli_w.dumps(PRESS))
    (tmp_path / "own.toml").write_text('extends = "flywheel.energy"')
    monkeypatch.chdir(tmp_path)
    for name in ("press.toml", str(tmp_path / "press.toml")):
        assert "has no exercise" in client.get(address({"exercise": name})).text
        assert "has no exercise" in client.post("/exam", data={"exercise": name, "variants": "1"}).text
    assert client.get(address(ENERGY, model="own.toml")).status_code == 422
    assert "open no model file" in client.post("/solve", data={"file": 'model = "own.toml"'}).text
    for path in ("/practice/press.toml", "/theory/own.toml", "/assets/base.html", "/assets/..%2Flayouts%2Fpage.css"):
        assert client.get(path).status_code == 404


@pytest.mark.parametrize("number", ["0", "x", "-1", "²", "9" * 5000])
def test_a_set_is_a_small_whole_number(client, number):
    response = client.get(f"/practice/{FIRST}?set={number}")
    assert response.status_code == 422 and "whole number" in response.text


def test_the_language_is_the_addresss_or_else_the_browsers(client):
    spanish = {"Accept-Language": "es-ES,es;q=0.9,en;q=0.5"}
    assert '<html lang="es">' in client.get("/", headers=spanish).text
    assert '<html lang="en">' in client.get("/?lang=en", headers=spanish).text
    assert '<html lang="en">' in client.get("/?lang=fr").text


def test_the_front_page_lists_the_whole_library(client):
    assert {f"/practice/{name}?lang=en" for name in library.catalogue()} <= set(Page(client.get("/").text).links)


def test_an_exam_comes_as_a_zip_that_can_be_run_again(client):
    form = {"exercise": [FIRST, SECOND], "variants": "2", "title": "Quiz", "seed": "7", "format": ["tex", "moodle"]}
    archive = zipfile.ZipFile(BytesIO(client.post("/exam?lang=es", data=form).data))
    wanted = ["papers/001.pdf", "papers/002.tex", "solutions/002.pdf", "papers.pdf", "key.csv", "moodle.xml"]
    assert {f"exam/{name}" for name in wanted} <= set(archive.namelist())
    manifest = json.loads(archive.read("exam/manifest.json"))
    assert (manifest["title"], manifest["language"], manifest["seed"]) == ("Quiz", "es", 7)
    first, second = ([entry["problem"] for entry in student["problems"]] for student in manifest["students"])
    assert len(first) == 2 and first != second
    assert [row["exercise"] for row in tomllib.loads(archive.read("exam/exam.toml").decode())["problems"]] == [
        FIRST,
        SECOND,
    ]


@pytest.mark.parametrize("field", ["roster", "roster_file"])
def test_a_roster_is_pasted_or_uploaded(client, field):
    text = "id;nombre\r\nA7;Íñigo Núñez\r\n"
    roster = text if field == "roster" else (BytesIO(text.encode("cp1252")), "class.csv")
    archive = zipfile.ZipFile(
        BytesIO(client.post("/exam", data={"exercise": FIRST, "variants": "30", field: roster}).data)
    )
    _, *rows = csv.reader(archive.read("exam/key.csv").decode("utf-8-sig").splitlines())
    assert [row[:2] for row in rows] == [["A7", "Íñigo Núñez"]]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"exercise": []}, "Tick at least one"),
        ({"variants": str(MOST_PAPERS + 1)}, f"from 1 to {MOST_PAPERS}"),
        ({"seed": "1.5"}, "whole number"),
        ({"roster": "id,name\n1,Ana\n1,Eva"}, "1"),
        ({"roster": "\n".join(["id", *map(str, range(MOST_PAPERS + 1))])}, f"up to {MOST_PAPERS}"),
        ({"exercise": list(library.catalogue())[:7], "variants": str(MOST_PAPERS)}, str(exams.MOST_PROBLEMS_IN_ALL)),
    ],
)
def test_a_refused_exam_says_why_beside_the_field_and_keeps_the_form(client, changes, words):
    form = {"exercise": [FIRST], "variants": "2", "title": "<i>Quiz", "seed": "0", "roster": ""} | changes
    response = client.post("/exam", data=form)
    page = Page(response.text)
    assert response.status_code == 422 and words in page.texts["remark"]
    assert {text for name, text in page.sent if name == "exercise"} == set(form["exercise"])
    assert {(name, text) for name, text in form.items() if text and name != "exercise"} <= set(page.sent)


def test_one_exam_is_made_at_a_time(client, monkeypatch):
    monkeypatch.setattr(exams, "_PATIENCE", 0)
    with exams._ONE_AT_A_TIME:
        assert client.post("/exam", data={"exercise": FIRST, "variants": "1"}).status_code == 503


def test_a_fault_of_ours_gets_a_page_and_one_line_of_log(monkeypatch, caplog):
    monkeypatch.delenv("DERIVE_DEBUG", raising=False)
    monkeypatch.setattr(library, "shelves", lambda language: 1 / 0)
    response = create_app().test_client().get("/")
    assert response.status_code == 500 and "a fault in derive" in response.text
    assert "ZeroDivisionError" in caplog.text and "Traceback" not in caplog.text


def test_theory_numbers_its_equations_and_every_link_to_one_lands(client):
    page = client.get("/theory/governor.pendulum").text
    numbered = re.findall(r'<div class="numbered" id="([\w-]+)">', page)
    links = set(re.findall(r'href="#([\w-]+)"', page))
    assert "law-watt-height" in numbered and "<span>(1)</span>" in page
    assert links & set(numbered) and links <= set(re.findall(r' id="([\w-]+)"', page))
