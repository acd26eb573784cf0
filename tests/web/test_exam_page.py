"""The exam page's routes, as its script and a plain form use them."""

import base64
import json
import re
import threading
import tomllib
import zipfile
import zlib
from io import BytesIO

import pytest
import tomli_w
from click.testing import CliRunner
from PIL import Image
from pypdf import PdfReader

from derive.classroom.rosters.roster import say as say_of_roster
from derive.classroom.setting.enrolment import say as say_of_enrolment
from derive.classroom.setting.reconciling import say as say_of_setting
from derive.classroom.tables.files import say as say_of_tables
from derive.cli.exam import command
from derive.text.phrases import PLACEHOLDER
from derive.web import exams
from derive.web.app import create_app
from derive.web.exam_page import sources
from derive.web.exam_page.wording import on_the_page
from tests.web.forms import PRESS, Page

WATT = {"exercise": "watt-height", "points": "4"}
PASTED = {"exercise": "press.toml", "points": "2,5", "text": tomli_w.dumps(PRESS)}
WRITTEN = {
    "exercise": "question-1.toml",
    "points": "3",
    "question": {"statement": "Why a rim?", "answer": "Its radius."},
}
CHOICE = {
    "exercise": "question-2.toml",
    "points": "1",
    "question": {"statement": "Is it?", "answer": "Yes", "wrong": "No"},
}
MODEL = 'extends = "flywheel.energy"\n'


def png():
    Image.new("RGB", (60, 30), "red").save(data := BytesIO(), "png")
    return data.getvalue()


def post(client, route, problems=(WATT,), files=None, lang="en", **fields):
    sent = {"problems": json.dumps(problems), "files": json.dumps(files or {}), "variants": "2", **fields}
    response = client.post(f"/exam/{route}?lang={lang}", data=sent)
    assert response.status_code == 200
    if not (length := int(response.headers.get("Derive-Report-Length", 0))):
        return response.json
    return json.loads(response.data[:length]) | {"zip": response.data[length:]}


def contents(data):
    with zipfile.ZipFile(BytesIO(data)) as archive:
        return {name.removeprefix("exam/"): archive.read(name) for name in archive.namelist()}


def zip_of(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(data := BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(f"exam/{name}", content)
    return data.getvalue()


def opened(client, data):
    return client.post("/exam/open", data={"file": (BytesIO(data), "exam.zip")}).json


def again(client, state, **changes):
    return post(client, "make", state["problems"], state["files"], record=state["record"], **state["fields"] | changes)


def handed_out(made):
    students = json.loads(contents(made["zip"])["manifest.json"])["students"]
    return {
        each["name"]: (each["id"], [entry["problem"].get("given") for entry in each["problems"]]) for each in students
    }


def text_of(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(BytesIO(pdf)).pages).split())


WHOLE = {
    "problems": [WRITTEN, PASTED, WATT | {"choices": "3"}, CHOICE],
    "files": {"logo.png": sources.as_text(png())},
    **{"title": "Final", "institution": "Escuela Norte", "course": "Máquinas", "date": "14 June", "duration": "2 h"},
    **{"logo": "logo.png", "instructions": "No *notes*.", "answer_sheet": "yes", "more": 'tolerance = "3 %"'},
    **{"roster": "name\nAna Gil\nLiam Roe", "seed": "12"},
}


@pytest.fixture(scope="module")
def whole(client):
    return post(client, "make", **WHOLE)


def test_the_paper_has_all_that_was_set_on_the_page(whole):
    files = contents(whole["zip"])
    text = text_of(files["papers/001.pdf"])
    for words in ("Escuela Norte", "Máquinas", "14 June", "2 h", "No notes", "Ana Gil", "3 %"):
        assert words.replace(" ", "") in text.replace(" ", "")
    assert text.index("Why a rim?") < text.index("Each stroke takes") < text.index("Is it?")
    assert PdfReader(BytesIO(files["papers/001.pdf"])).pages[0].images and {"sheets.json", "key.pdf"} <= files.keys()
    entries = json.loads(files["manifest.json"])["students"][0]["problems"]
    assert [entry["points"] for entry in entries] == [3, 2.5, 4, 1] and "choices" in entries[2]


def test_the_command_makes_the_same_files_from_the_zip(whole, tmp_path):
    zipfile.ZipFile(BytesIO(whole["zip"])).extractall(tmp_path)
    (tmp_path / "class.csv").write_text(WHOLE["roster"])
    line = [
        tmp_path / "exam/exam.toml",
        "--roster",
        tmp_path / "class.csv",
        "--out",
        tmp_path / "out",
        "--format",
        "pdf",
    ]
    assert CliRunner().invoke(command, list(map(str, line))).exit_code == 0
    for name in ("manifest.json", "key.csv", "key.pdf", "papers.pdf"):
        assert (tmp_path / "out" / name).read_bytes() == contents(whole["zip"])[name]


def test_the_preview_is_the_paper_that_is_downloaded(client, whole):
    sample, paper = post(client, "sample", **WHOLE), contents(whole["zip"])["papers/001.pdf"]
    assert sample["student"] == "001 Ana Gil" and base64.b64decode(sample["pdf"]) == paper
    assert len(sample["pages"]) == len(PdfReader(BytesIO(paper)).pages)


@pytest.mark.parametrize(
    "change", [{"late": "Noa Paz"}, {"roster": "name\nNoa Paz\nAna Gil\nLiam Roe", "late": "Noa Paz"}]
)
def test_a_zip_is_opened_for_a_late_student_and_the_others_keep_their_papers(client, whole, change):
    state = opened(client, whole["zip"])
    assert [row.get("question") for row in state["problems"]] == [row.get("question") for row in WHOLE["problems"]]
    later = again(client, state, **change)
    now, then = handed_out(later), handed_out(whole)
    assert now.pop("Noa Paz")[0] == "003" and now == then and later["new"] == 1
    for name in ("papers/001.pdf", "solutions/002.pdf"):
        assert contents(later["zip"])[name] == contents(whole["zip"])[name]
    assert not any(".old-" in name for name in contents(later["zip"]))


def test_a_late_student_is_added_where_there_are_no_hard_links_as_in_the_app(client, whole, monkeypatch):
    monkeypatch.delattr("os.link")
    assert again(client, opened(client, whole["zip"]), late="Noa Paz")["new"] == 1


def test_the_class_as_read_shows_who_is_on_record_in_a_list_that_grew_at_the_top(client, whole):
    read = post(client, "class", roster="name\nNoa Paz\nAna Gil\nLiam Roe", record=whole["record"])
    assert [tuple(each.values()) for each in read["students"]] == [
        ("003", "Noa Paz", False),
        ("001", "Ana Gil", True),
        ("002", "Liam Roe", True),
    ]
    assert "Read 3 students" in read["notes"][0] and "has no IDs" in read["warnings"][0]


@pytest.mark.parametrize(("late", "ids"), [("9, Noa Paz", ["07", "9"]), ("7, Ana Gil", ["07"]), ("7, Noa Paz", None)])
def test_a_late_student_never_takes_another_s_paper(client, late, ids):
    read = post(client, "class", roster="id,name\n07,Ana Gil", late=late)
    assert [each["id"] for each in read["students"]] == ids if ids else "belongs to Ana Gil" in read["fault"]["message"]


def test_a_late_namesake_is_not_passed_over_in_silence(client):
    assert "already in the class, as 001" in post(client, "class", roster="name\nAna Gil", late="Ana Gil")["notes"][-1]


def test_a_name_that_no_font_has_is_named_before_and_after_the_download(client):
    roster = "id,name\n1,Иван\n2,Ana \U00013437\U0001e900\U00010d4a"
    (warning,) = post(client, "class", roster=roster)["warnings"]
    made = post(client, "make", roster=roster)
    assert "Row 3" in warning and "cannot show" in warning and warning in made["warnings"]
    assert warning in contents(made["zip"])["warnings.txt"].decode()


def test_a_misread_roster_is_settled_on_the_page(client):
    roster = "aula;ficha;quien\n1;2;Ana\n3;4;Eva"
    assert "“Column of IDs”" in post(client, "class", roster=roster)["fault"]["message"]
    read = post(client, "class", roster=roster, id_column="ficha", name_column="quien")
    assert [(each["id"], each["name"]) for each in read["students"]] == [("2", "Ana"), ("4", "Eva")]


def test_no_message_that_the_page_can_show_names_a_flag():
    out_of_reach = {"outdated", "class_too_large", "repeated", "worker_died"}
    for words in (say_of_roster, say_of_tables, say_of_enrolment, say_of_setting):
        for key in words.entries.keys() - out_of_reach:
            phrase = words(key, **dict.fromkeys(PLACEHOLDER.findall(words.entries[key]["en"]), "x"))
            assert not re.search("--[a-z]", on_the_page(phrase, "en") + on_the_page(phrase, "es")), key


@pytest.mark.parametrize("change", [{"seed": "13"}, {"problems": [WATT]}, {"record": "lost"}])
def test_what_would_change_papers_on_record_is_refused(client, whole, change):
    fault = post(client, "make", **WHOLE | {"record": whole["record"]} | change)["fault"]
    assert fault["field"] == "record" and "Forget the record" in fault["message"] and "derive-" not in fault["message"]


@pytest.mark.parametrize(
    ("change", "place", "words"),
    [
        ({"problems": [WATT, WATT | {"points": "many"}]}, "problem-2", "Problem 2: points must be"),
        ({"problems": [WRITTEN | {"question": {"statement": "Why?"}}]}, "problem-1", "model answer"),
        ({"problems": [PASTED | {"text": "model = flywheel"}]}, "problem-1", "Problem 1: press.toml"),
        ({"problems": [PASTED | {"text": ""}]}, "problem-1", "not an exercise"),
        ({"problems": [PASTED | {"exercise": "../press.toml"}]}, "own_files", "cannot be used"),
        ({"problems": [{"exercise": "watt-height", "more": {"space": None}}]}, "problem-1", "did not arrive"),
        ({"problems": [{"exercise": 7}]}, "", "did not arrive"),
        ({"problems": [PASTED, PASTED | {"text": "# other"}]}, "problem-2", "two different files"),
        ({"files": {"a.png": "?"}}, "", "did not arrive"),
        ({"more": "seed = 4", "seed": "5"}, "more", "also set"),
        ({"more": 'avoid = [".."]'}, "more", "other folders"),
        ({"more": "tolerence = 1"}, "more", "tolerance"),
        ({"roster_name": "class.xlsx"}, "roster", "Choose it again"),
    ],
)
def test_a_fault_names_its_place(client, change, place, words):
    fault = post(client, "sample", **change)["fault"]
    assert (fault["problem"] or fault["field"]) == place and words.lower() in fault["message"].lower()


def test_uploads_are_told_apart_and_an_exercise_finds_its_model_and_picture(client):
    own = PRESS | {"model": "mine.toml", "statement": "See ![the press](press.png) {{ energy_fluctuation }}"}
    files = {"own.toml": tomli_w.dumps(own).encode(), "mine.toml": MODEL.encode(), "press.png": png()}
    taken = client.post("/exam/upload", data={"file": [(BytesIO(data), name) for name, data in files.items()]}).json
    assert (list(taken["exercises"]), list(taken["files"])) == (["own.toml"], ["mine.toml", "press.png"])
    assert post(client, "sample", [{"exercise": "own.toml", "text": taken["exercises"]["own.toml"]}], taken["files"])[
        "pdf"
    ]
    for name, data in (("logo.png", b"text"), ("notes.docx", b"x"), ("exam.toml", b"")):
        assert name in client.post("/exam/upload", data={"file": (BytesIO(data), name)}).json["fault"]["message"]


def test_an_exercise_of_the_served_folder_travels_in_the_zip(client, tmp_path):
    (week := tmp_path / "week").mkdir()
    own = PRESS | {"model": "../mine.toml", "statement": "See ![the press](press.png) {{ energy_fluctuation }}"}
    (week / "own.toml").write_text(tomli_w.dumps(own), encoding="utf-8")
    (week / "press.png").write_bytes(png())
    (tmp_path / "mine.toml").write_text(MODEL)
    served = create_app(tmp_path).test_client()
    assert 'value="week/own.toml"' in served.get("/exam").text
    first = post(served, "make", [{"exercise": "week/own.toml"}], roster="name\nAna Gil")
    later = again(client, opened(client, first["zip"]), late="Noa Paz")
    assert contents(later["zip"])["papers/001.pdf"] == contents(first["zip"])["papers/001.pdf"] and later["new"] == 1


def test_no_file_outside_a_zip_is_read(client, whole, tmp_path):
    (tmp_path / "press.toml").write_text(PASTED["text"], encoding="utf-8")
    (tmp_path / "mine.toml").write_text(MODEL)
    (tmp_path / "logo.png").write_bytes(png())
    files = contents(whole["zip"])
    table = tomllib.loads(files["exam.toml"].decode())
    for outside in (tmp_path.as_posix(), "../" * 12 + tmp_path.as_posix().lstrip("/")):
        for name, changed in (
            ("exam.toml", table | {"problems": [{"exercise": ["watt-height", f"{outside}/press.toml"]}]}),
            ("exam.toml", table | {"logo": f"{outside}/logo.png"}),
            ("press.toml", PRESS | {"model": f"{outside}/mine.toml"}),
        ):
            state = opened(client, zip_of(files | {name: tomli_w.dumps(changed)}))
            assert "fault" in again(client, state | {"record": ""}, variants="1")


def test_a_zip_s_odd_paths_are_passed_over(client, whole):
    odd = dict.fromkeys(("../up.toml", "/root.toml", "a\\..\\b.toml", "C:x.toml", "con.toml", "run.py"), "x = 1")
    assert list(opened(client, zip_of(contents(whole["zip"]) | odd))["files"]) == ["logo.png"]


def test_a_bad_zip_is_refused_with_its_cause(client, whole, monkeypatch):
    files = {name: data for name, data in contents(whole["zip"]).items() if not name.endswith(".pdf")}
    for data, words in (
        (b"not a zip", "not a zip"),
        (whole["zip"][:-40], "not a zip"),
        (zip_of(files, zipfile.ZIP_BZIP2), "not a zip"),
        (zip_of({"key.csv": b""}), "no folder with"),
        (zip_of(files | {f"b/{name}": data for name, data in files.items()}), "more than one"),
        (zip_of(files | {"manifest.json": b"{}"}), "damaged"),
        (zip_of(files | {"exam.toml": b"problems = 3"}), "exam.toml"),
        (zip_of(files | {"exam.toml": b" " * 1_000_001}), "larger than 1 MB"),
        (zip_of(files | {"big.png": bytes(21_000_000)}), "20 MB in all"),
    ):
        assert words in opened(client, data)["fault"]["message"]
    monkeypatch.setattr(sources, "LARGEST_RECORD", 100)
    record = sources.as_text(zlib.compress(files["manifest.json"]))
    assert "damaged" in post(client, "class", record=record)["fault"]["message"]


def test_without_a_script_a_chosen_roster_outlives_a_refusal(client):
    refused = client.post("/exam", data={"variants": "30", "roster_file": (BytesIO(b"id,name\n7,Ana Gil"), "a.csv")})
    sent = dict(Page(refused.text).sent) | {"exercise": "watt-height"}
    assert refused.status_code == 422 and list(handed_out({"zip": client.post("/exam", data=sent).data})) == ["Ana Gil"]


def test_a_second_request_waits_its_turn(client):
    exams._ONE_AT_A_TIME.acquire()
    threading.Timer(0.5, exams._ONE_AT_A_TIME.release).start()
    assert client.post("/exam", data={"exercise": "watt-height", "variants": "1"}).mimetype == "application/zip"
