"""Exam files, sound and unsound."""

import pytest

from derive.classroom.exams import exam_file as exam
from derive.classroom.exams.exam_file import exam_from, find_exam
from derive.classroom.setting import run
from derive.errors import Refusal
from derive.problems.library import library_paths

ONE = [{"exercise": "a.toml"}]


def test_a_problem_takes_the_exam_s_tolerances_unless_it_has_its_own():
    first, second = exam_from({"tolerance": "2 %", "problems": [*ONE, {"exercise": "b", "tolerance": "5 %"}]}).problems
    assert (first.tolerance.relative, second.tolerance.relative) == (0.02, 0.05)


def test_points_in_quotes():
    assert exam_from({"problems": [{"exercise": "a", "points": "2,5"}]}).problems[0].points == 2.5


def test_texts_follow_the_language():
    table = {"title": {"en": "Final", "es": "Examen final"}, "subtitle": {"en": "May"}, "problems": ONE}
    spanish = exam_from(table | {"language": "ES"})
    assert (spanish.title, spanish.settings.line("subtitle", "es")) == ("Examen final", "May")
    assert exam_from({"title": " ", "problems": ONE}).title == "Exam"


def test_an_exercise_is_an_exam_of_one_problem(course):
    name = next(iter(library_paths()))
    for source, reference in ((course.folder / "shelf.toml", "shelf.toml"), (name, name)):
        found = find_exam(source)
        assert [problem.exercises for problem in found.problems] == [(reference,)]
        assert found.exercise(reference).name == found.name


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ({"problems": []}, "has no problems"),
        ({"problems": {"exercise": "a"}}, "under its own [[problems]]"),
        ({"titel": "x"}, "Did you mean “title”"),
        ({"language": "fr"}, "language cannot be “fr”"),
        ({"paper": "A3"}, "a4, letter"),
        ({"seed": 1.5}, "seed must be"),
        ({"tolerance": "0 %"}, "tolerance"),
        ({"title": {"fr": "x"}}, "title.fr"),
        ({"title": "x" * (201)}, "limit of 200 characters"),
        ({"instructions": "x" * (5001)}, "limit of 5000 characters"),
        ({"problems": ONE * (exam.MOST_PROBLEMS + 1)}, f"limit of {exam.MOST_PROBLEMS} problems"),
        ({"problems": [*ONE, {}]}, "problem 2: exercise must be"),
        ({"problems": [{"exercise": []}]}, "exercise must be"),
        ({"problems": [{"exercise": ["a"] * (exam.MOST_ALTERNATIVES + 1)}]}, f"up to {exam.MOST_ALTERNATIVES}"),
        ({"problems": [{"exercise": "a", "seed": 1}]}, "Move it above the first [[problems]]"),
        ({"problems": [{"exercise": "a", "choices": 1}]}, "problem 1: choices"),
        *(
            ({"problems": [{"exercise": "a", "points": points}]}, "problem 1: points must be")
            for points in (-1, "two", True, float("nan"), exam.MOST_POINTS + 1)
        ),
    ],
)
def test_refusals(table, expected):
    with pytest.raises(Refusal) as caught:
        exam_from({"problems": ONE} | table)
    assert expected in str(caught.value)


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("quiz.toml", "points = 6", "point = 6", "quiz.toml: problem 2: the key “point”"),
        ("quiz.toml", "wheel.toml", "whel.toml", "whel.toml: there is no such file"),
        ("shelf.toml", "{{ force }}", "{{ forse }}", "forse"),
        ("shelf.toml", 'to = "3 m"', 'to = "1.1 m"', "8"),
    ],
)
def test_a_faulty_exam_leaves_nothing_behind(course, name, old, new, expected):
    course.edit(name, old, new)
    with pytest.raises(Refusal) as caught:
        course.run(9)
    assert expected in str(caught.value) and name.partition(".")[0] in str(caught.value)
    assert not (course.folder / "generated").exists()


def test_recorded_students_count_towards_the_limit(course, monkeypatch):
    course.run()
    monkeypatch.setattr(run, "MOST_STUDENTS", 3)
    with pytest.raises(Refusal, match="there would be 4 students"):
        course.run("id\n77\n")
