"""What the desk writes in an exam's folder, and whom it answers."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO
from pathlib import Path

import pytest

from derive.classroom.exams.manifest import read_manifest
from derive.web.desk import saving
from tests.authoring.support import run
from tests.web.desks import (
    CHOICE,
    DIAMETER,
    EXERCISE,
    INERTIA,
    ROSTER,
    WHY,
    DeskClient,
    adjustments,
    graded,
    key,
    readings,
    rows,
)


@pytest.fixture
def desk(course):
    return DeskClient(course)


@pytest.fixture
def out(course):
    return course / "out"


def confirmed(text):
    return {"read": text, "state": "confirmed"}


def score(*ticks, points=None):
    return {"ticks": list(ticks), "points": points}


def answer_all(desk, out, id):
    for name in (INERTIA, DIAMETER, CHOICE):
        desk.set("reading", id, name, to=confirmed(key(out)[id][name]))
    desk.set("score", id, WHY, to=score("1", "2"))


def test_a_reading_is_marked_before_it_is_saved_with_follow_through(desk, out):
    right = key(out)["001"]
    cells = {INERTIA: str(16 * float(right[INERTIA])), DIAMETER: str(2 * float(right[DIAMETER])), CHOICE: "Z"}
    marks = desk.post("marks", {"id": "001", "problem": 1, "cells": cells}).json
    assert [(marks[name]["status"], marks[name]["points"]) for name in cells] == [
        ("wrong", 0),
        ("follow_through", 2),
        ("unreadable", 0),
    ]
    assert not (out / "readings.csv").exists()


def test_an_open_question_shows_its_model_answer_and_this_students_rubric(desk, out):
    card = desk.get("card", id="002", answer=WHY).json
    speed = read_manifest(out).students[1].problems[0].problem["given"]["mean_speed"].split()[0]
    assert "&lt;b&gt;far" in card["model"] and speed in card["lines"][0]["plain"].replace("\u202f", "")
    assert [line["points"] for line in card["lines"]] == [2, 1]


def test_a_lines_points_change_every_paper_that_has_it_but_not_points_typed_over_it(desk, out):
    for id, given in {
        "001": score("1"),
        "002": score("1", "2"),
        "003": score("2"),
        "004": score("1", points=2.5),
    }.items():
        desk.set("score", id, WHY, to=given)
    desk.set("line", WHY, "wheel.toml", "1", to={"text": "", "points": 1.5})
    assert [points for points, _ in adjustments(out).values()] == ["1.5", "2.5", "1", "2.5"]
    desk.set("line", WHY, "wheel.toml", "1", to=None)
    assert [points for points, _ in adjustments(out).values()] == ["2", "3", "1", "2.5"]


def test_added_lines_add_or_deduct_and_reach_the_feedback(desk, out):
    desk.set("line", WHY, "wheel.toml", "x", to={"text": "No <u>sketch", "points": -0.5})
    desk.set("score", "001", WHY, to=score("x"))
    desk.set("score", "002", WHY, to=score("1", "x"))
    assert [points for points, _ in adjustments(out).values()] == ["2.5", "1.5"]
    gone = desk.change(["line", WHY, "wheel.toml", "x"], {"text": "No <u>sketch", "points": -0.5}, None).json
    assert "ticked on some paper" in gone["refused"]
    assert graded(out)["002"]["answers"][WHY]["points"] == 1.5
    feedback = (out / "feedback" / "002.html").read_text(encoding="utf-8")
    assert "No &lt;u&gt;sketch" in feedback and "Names the radius" in feedback


def test_a_hand_edit_between_saves_is_kept_and_outranks_the_ticks(desk, out):
    desk.set("score", "001", WHY, to=score("1"))
    desk.set("score", "002", WHY, to=score("1"))
    (out / "adjustments.csv").write_text(f"id;answer;points;comment;checked\n1;{WHY};0,5;By hand;yes\n3;1;7;;\n")
    desk.set("line", WHY, "wheel.toml", "1", to={"text": "", "points": 1})
    desk.set("comment", "004", "", to="=SUM(A1)")
    assert adjustments(out) == {
        ("001", WHY): ("0.5", "By hand"),
        ("003", "1"): ("7", ""),
        ("004", ""): ("", "'=SUM(A1)"),
    }
    assert rows(out / "adjustments.csv")[0]["checked"] == "yes"
    values = desk.values()
    assert values["comment", "004", ""] == "=SUM(A1)" and ("score", "002", WHY) not in values
    assert values["ruling", "003", DIAMETER] == {"id": "003", "scope": "1", "points": 7}


def test_rows_for_the_students_of_a_moodle_quiz_are_kept_and_pointed_out(desk, out):
    (out / "adjustments.csv").write_text(f"id,answer,points,comment\nana@example.org,1.b,2.5,Good\n2,{WHY},1,\n")
    assert desk.get("state").json["other_rows"] == [2] and list(desk.values()) == [("score", "002", WHY)]
    desk.set("score", "001", WHY, to=score("1"))
    assert adjustments(out) == {
        ("ana@example.org", "1.b"): ("2.5", "Good"),
        ("002", WHY): ("1", ""),
        ("001", WHY): ("2", ""),
    }
    # The printed papers are not marked past what may be a mistyped ID.
    assert "row 2" in desk.post("grade", {}).json["message"]
    (out / "adjustments.csv").write_text("id,answer,points,comment\nana@example.org,1.width,2.5,\n")
    assert "1.width" in desk.get("state").json["message"]


def test_a_row_for_an_answer_that_only_a_quiz_gave_the_student_is_kept(course):
    (course / "other.toml").write_text(EXERCISE.replace(', "diameter"]', "]"))
    (course / "mixed.toml").write_text('[[problems]]\nexercise = ["wheel.toml", "other.toml"]')
    assert run("exam", course / "mixed.toml", "--variants", 6, "--out", course / "mixed", "--format", "html")[0] == 0
    desk, out = DeskClient(course, "mixed"), course / "mixed"
    id = next(paper.id for paper in read_manifest(out).students if paper.problems[0].exercise == "other.toml")
    (out / "adjustments.csv").write_text(f"id,answer,points,comment\n{id},{DIAMETER},1,Near\n")
    assert desk.get("state").json["other_rows"] == [2] and desk.values() == {}
    desk.set("score", id, WHY, to=score("1"))
    assert adjustments(out) == {(id, DIAMETER): ("1", "Near"), (id, WHY): ("2", "")}


def test_a_stale_change_overwrites_nothing_and_a_repeated_one_is_harmless(desk, out):
    place = ["reading", "001", DIAMETER]
    assert "refused" not in desk.change(place, None, confirmed("0.3")).json
    assert "refused" not in desk.change(place, None, confirmed("0.3")).json
    both = [
        {"key": ["comment", "001", ""], "was": None, "now": "Hm"},
        {"key": place, "was": None, "now": confirmed("9")},
    ]
    reply = desk.post("save", {"changes": both}).json
    assert reply["is_clash"] and [place, confirmed("0.3")] in reply["values"]
    assert readings(out) == {("001", DIAMETER): ("0.3", "confirmed")} and adjustments(out) == {}


def test_a_save_that_stopped_between_two_files_is_finished_by_sending_it_again(desk, out, monkeypatch):
    with monkeypatch.context() as patched, pytest.raises(ZeroDivisionError):
        patched.setattr(saving, "save_rubrics", lambda *_: 1 / 0)
        desk.change(["score", "001", WHY], None, score("2"))
    assert desk.change(["score", "001", WHY], None, score("2")).json == {
        "values": [[["score", "001", WHY], score("2")]]
    }


def test_saves_at_the_same_moment_all_land(course, out):
    places = [(id, name) for id in key(out) for name in (INERTIA, DIAMETER)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda place: DeskClient(course).change(["reading", *place], None, confirmed("1")), places))
    assert set(readings(out)) == set(places)


@pytest.mark.parametrize("name", ["adjustments.csv", "readings.csv", "rubrics.json"])
def test_a_file_that_cannot_be_read_is_named_and_left_alone(desk, out, name):
    (out / name).write_text("my, notes\n1, 2\n")
    response = desk.change(["score", "001", WHY], None, score("1"))
    assert response.status_code == 422 and name in response.json["message"]
    assert (out / name).read_text() == "my, notes\n1, 2\n"


@pytest.mark.parametrize(
    ("place", "value"),
    [
        (["reading", "005", DIAMETER], confirmed("1")),
        (["reading", "001", "1.width"], confirmed("1")),
        (["reading", "001", DIAMETER], {"read": 1, "state": "confirmed"}),
        (["score", "001", WHY], score("9")),
        (["score", "001", WHY], score(points=float("nan"))),
        (["score", "001", WHY], {"ticks": []}),
        (["line", WHY, "wheel.toml", "x"], {"text": "Too much", "points": 4}),
        (["line", WHY, "wheel.toml", "x"], "words"),
        (["comment", "001", WHY], "x" * 5000),
        (["ruling", "001", WHY], 1),
        (["student", "001"], "00417"),
        ([], None),
    ],
)
def test_a_change_that_makes_no_sense_is_turned_down(desk, place, value):
    assert desk.change(place, None, value).json["refused"]
    assert desk.values() == {}


def test_voiding_takes_a_question_from_everyone_even_once_it_is_marked(desk, out):
    answer_all(desk, out, "001")
    desk.set("everyone", WHY, to="void")
    assert [graded(out)["001"][name] for name in ("points", "out_of")] == [5, 5]
    desk.set("line", WHY, "wheel.toml", "2", to={"text": "", "points": 0.5})
    assert desk.values()["score", "001", WHY] == score("1", "2") and graded(out)["001"]["out_of"] == 5
    desk.set("everyone", WHY, to=None)
    assert [graded(out)["001"][name] for name in ("points", "out_of")] == [7.5, 8]


def test_a_match_reaches_the_marks_and_survives_running_the_exam_again(desk, course, out):
    numbers = [paper.problems for paper in read_manifest(out).students]
    assert "3 students" in desk.post("roster", file=(BytesIO(ROSTER.encode("cp1252")), "class.csv")).json["notes"][0]
    desk.set("student", "002", to="00522")
    desk.set("student", "002", to="00417")
    assert "paper 002" in desk.change(["student", "003"], None, "00417").json["refused"]
    answer_all(desk, out, "002")
    (course / "class.csv").write_text(ROSTER, encoding="utf-8")
    for again in ([], ["--variants", 4], ["--roster", course / "class.csv"]):
        assert run("exam", course / "exam.toml", "--out", out, "--format", "html", *again)[0] == 0
        papers = {paper.id: paper for paper in read_manifest(out).students}
        assert [papers[id].problems for id in ("001", "002", "003", "004")] == numbers and "00417" not in papers
        assert "Álvaro" in papers["002"].name and desk.values()["student", "002"] == "00417"
    graded(out, "html,moodle,canvas")
    (moodle,) = rows(out / "gradebook-moodle.csv")
    assert {"ID number": "00417", "Email address": "one@example.org", "Last name": "Test One"}.items() <= moodle.items()
    assert rows(out / "gradebook-canvas.csv")[1]["SIS User ID"] == "00417"
    assert all("Álvaro" in (out / name).read_text(encoding="utf-8") for name in ("marks.csv", "feedback/002.html"))
    assert not list(out.glob("exam.old-*"))


def test_taking_a_name_off_leaves_the_manifest_as_it_was(desk, out):
    before = (out / "manifest.json").read_bytes()
    desk.post("roster", text="Test One\nTest Two")
    desk.set("student", "001", to="Test Two")
    assert read_manifest(out).students[0].name == "Test Two"
    desk.set("student", "001", to=None)
    assert (out / "manifest.json").read_bytes() == before


def test_a_bad_class_list_is_refused_by_its_name(desk):
    response = desk.post("roster", file=(BytesIO(b"id,name\n1,A\n1,B"), "twice.csv"))
    assert response.status_code == 422 and "twice.csv" in response.json["message"]


def test_exams_are_found_in_and_below_the_folder_but_not_old_or_outside_ones(course, out, tmp_path):
    for copy in (course / "out.old-1", course / "june" / "resit", tmp_path / "outside"):
        shutil.copytree(out, copy)
    (course / "link").symlink_to(tmp_path / "outside")
    (course / "june" / "manifest.json").write_text(json.dumps({"name": "A web page"}))
    listing = DeskClient(course).client.get("/desk").text
    assert listing.count("Wheels &lt;i&gt;") == 2 and "june/resit" in listing and "alert" not in listing
    for name in ("out.old-1", "link", "../outside", str(tmp_path / "outside"), "out/..", "", "out\0"):
        assert DeskClient(course, name).get("state").status_code == 404
    assert DeskClient(out).client.get("/desk").location == "/desk?exam=.&lang=en"
    assert DeskClient(out, ".").get("state").status_code == 200


def test_the_desk_hands_out_no_other_file_of_the_folder(desk):
    for path, query in [
        ("file", {"name": "key.csv"}),
        ("file", {"name": "../wheel.toml"}),
        ("picture", {"id": "001", "page": "../../key.csv"}),
        ("picture", {"id": "..", "answer": DIAMETER}),
        ("picture", {"aside": "../../key.csv"}),
        ("assets/desk.html", {}),
    ]:
        assert desk.get(path, **query).status_code == 404
    for name in ("out/key.csv", "out/manifest.json", "out/papers/001.pdf", "exam.toml"):
        assert {desk.client.get(f"{page}/{name}").status_code for page in ("", "/practice", "/assets")} == {404}


def test_the_desk_answers_this_computer_alone_whatever_the_rest_does(desk):
    desk.client.application.config["TRUSTED_HOSTS"] = None
    for sender in (
        {"environ_base": {"REMOTE_ADDR": "192.0.2.7"}},
        {"headers": {"Host": "class.test"}},
        {"headers": {"X-Forwarded-For": "192.0.2.7"}},
    ):
        assert desk.client.get("/practice/wheel.toml", **sender).status_code == 200
        for path in ("/desk", "/desk?exam=out", "/desk/state?exam=out", f"/desk/card?exam=out&id=001&answer={WHY}"):
            assert desk.client.get(path, **sender).status_code == 403


@pytest.mark.parametrize(
    "origin", [{}, {"Origin": "http://other.test"}, {"Origin": "null"}, {"Origin": "http://localhost:9"}]
)
def test_only_the_desks_own_page_may_write(desk, out, origin):
    desk.headers = origin
    assert desk.change(["reading", "001", DIAMETER], None, confirmed("1")).status_code == 403
    assert desk.post("roster", text=ROSTER).status_code == desk.post("grade", {}).status_code == 403
    assert not (out / "readings.csv").exists() and not (out / "class-list.json").exists()


def test_a_tab_left_open_on_another_exam_writes_nothing(desk, out):
    desk.query["stamp"] = "another"
    assert desk.change(["reading", "001", DIAMETER], None, confirmed("1")).status_code == 409
    assert not (out / "readings.csv").exists()


def test_without_a_folder_the_desk_says_how_to_get_one(client):
    assert "derive serve FOLDER" in client.get("/desk").text and "/desk" not in client.get("/").text


def test_an_exam_of_the_first_release_opens(tmp_path):
    shutil.copy(Path(__file__).parents[1] / "exams" / "manifest-1.json", tmp_path / "manifest.json")
    desk = DeskClient(tmp_path, ".")
    state = desk.get("state").json
    id, name = state["papers"][0]["id"], state["questions"][0]["name"]
    desk.set("reading", id, name, to=confirmed("1"))
    assert desk.get("card", id=id, answer=name).json["right"] and readings(tmp_path) == {(id, name): ("1", "confirmed")}


def test_papers_drawn_from_several_exercises_keep_their_own_rubrics_and_options(course):
    (course / "other.toml").write_text(EXERCISE.replace("Names the radius", "Draws it").replace("90 mm", "70 mm"))
    (course / "mixed.toml").write_text('[[problems]]\nexercise = ["wheel.toml", "other.toml"]\nchoices = 4')
    assert run("exam", course / "mixed.toml", "--variants", 6, "--out", course / "mixed", "--format", "html")[0] == 0
    desk, out = DeskClient(course, "mixed"), course / "mixed"
    exercises = {paper.id: paper.problems[0].exercise for paper in read_manifest(out).students}
    for id, exercise in exercises.items():
        desk.set("score", id, WHY, to=score("1"))
        assert ("Draws it" in desk.get("card", id=id, answer=WHY).json["lines"][0]["plain"]) == (
            exercise == "other.toml"
        )
    desk.set("line", WHY, "other.toml", "1", to={"text": "", "points": 1})
    given = {(exercises[id], points) for (id, _), (points, _) in adjustments(out).items()}
    assert given == {("wheel.toml", "2"), ("other.toml", "1")}
    letter, card = key(out)["001"][DIAMETER], desk.get("card", id="001", answer=DIAMETER).json
    assert card["right"].startswith(f"{letter})") and "D)" in card["model"]
    marks = desk.post("marks", {"id": "001", "problem": 1, "cells": {DIAMETER: letter.lower()}}).json
    assert marks[DIAMETER]["status"] == "correct"
