"""Marking Moodle's export of responses. Its rows are made here from the exported bank, as Moodle summarises them."""

import csv
import html
import io
import re
import shutil
from pathlib import Path

import pytest

from derive.classroom.exams.exam_file import find_exam
from derive.classroom.marking.quiz_variants import parts_of
from derive.classroom.rosters.roster import numbered
from derive.classroom.setting.run import ExamOptions, run_exam
from derive.errors import Refusal
from tests.marking.classes import DISC, points, statuses
from tests.marking.readers import GAP, read_moodle

# Exported by Moodle 4.5 from a quiz of the first release, with the part of its manifest that holds those variants.
QUIZ = Path(__file__).with_name("quiz")
ALL = ("Question", "Response", "Right answer")


def as_text(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", GAP.sub("_____", page))).split())


def summary(parts):
    return "; ".join(f"part {number}: {part}" for number, part in enumerate(parts, 1))


def right_parts(question):
    keys = (next(key for credit, key, _ in gap.alternatives if credit == 1) for gap in question.gaps)
    return [key if isinstance(key, str) else f"{key[0]:.8g}" for key in keys]


def right_answer(question):
    if question.kind == "multichoice":
        return next(as_text(text) for credit, text, _ in question.options if credit)
    return summary(right_parts(question)) if question.gaps else "-"


def bank(marking):
    """The questions of each category."""
    found = {}
    for question in read_moodle(*(path.read_bytes() for path in sorted(marking.out.glob("moodle*.xml")))):
        found.setdefault(question.category, []).append(question)
    return list(found.values())


def export(*attempts, shown=ALL[1:]):
    """An attempt is a first name, a state, and its questions, each alone if it was answered rightly."""
    output = io.StringIO()
    columns = [f"{kind} {number + 1}" for number in range(len(attempts[0]) - 2) for kind in shown]
    csv.writer(output).writerow(["Last name", "First name", "Email address", "Status", "Grade/10.00", *columns])
    for name, state, *answered in attempts:
        cells = []
        for each in answered:
            question, response = each if isinstance(each, tuple) else (each, right_answer(each))
            own = dict(zip(ALL, (as_text(question.text), response, right_answer(question)), strict=True))
            cells += [own[kind] for kind in shown]
        csv.writer(output).writerow(["Gil", name, f"{name.lower()}@example.invalid", state, "1.00", *cells])
    return output.getvalue()


def discs(marking, students=3, more=""):
    """Variants that differ in the width alone, so that each needs 2 kg·m²."""
    marking.write("disc.toml", DISC.replace('"100 mm"', '{ from = "50 mm", to = "150 mm", step = "10 mm" }'))
    marking.problems(f'exercise = "disc.toml"\npoints = 6\n{more}', 'exercise = "shelf.toml"\npoints = 4')
    marking.run(students, ("moodle",))
    return bank(marking)


def doubled(question):
    """Twice the inertia, and the diameter that follows from it."""
    return question, summary(["4", f"{float(right_parts(question)[1]) * 2**0.25:.4f}".replace(".", ",")])


@pytest.mark.parametrize("language", ["en", "es"])
def test_a_real_export_of_a_quiz_of_the_first_release(marking, language):
    marking.out.mkdir(parents=True)
    shutil.copy(QUIZ / "manifest.json", marking.out)
    lines = marking.grade((QUIZ / f"quiz-responses-{language}.csv").read_text(encoding="utf-8"))
    (line,) = lines.values()
    assert (line["id"], line["points"], line["out_of"]) == ("liam@example.invalid", 37.5, 40)
    assert [name for name, answer in line["answers"].items() if not answer["points"]] == ["1.flywheel_inertia"]


@pytest.mark.parametrize("shown", [ALL[1:], ALL[:2], ALL])
def test_each_question_is_marked_against_its_own_variant_in_any_order(marking, shown):
    wheels, shelves = discs(marking)
    attempts = [
        ("Ana", "Finished", shelves[2], doubled(wheels[1])),
        ("Bo", "Finished", (shelves[0], "-"), (wheels[2], summary(["", right_parts(wheels[2])[1]]))),
    ]
    lines = marking.grade(export(*attempts, shown=shown))
    assert {id: statuses(line) for id, line in lines.items()} == {
        "ana@example.invalid": ["slip", "follow_through", "correct"],
        "bo@example.invalid": ["blank", "correct", "blank"],
    }
    assert "Warning" not in marking.said


@pytest.mark.parametrize("shown", [ALL[1:], ALL[:2]])
def test_every_kind_of_question_is_read_and_essays_wait(marking, shown):
    run_exam(find_exam("final"), numbered(3), marking.out, ExamOptions(("moodle",)))
    pools = bank(marking)
    attempts = [(f"N{n}", "Finalizado", *(pool[(n + at) % len(pool)] for at, pool in enumerate(pools))) for n in (0, 1)]
    for line in marking.grade(export(*attempts, shown=shown)).values():
        waiting = {name for name, answer in line["answers"].items() if answer["status"] != "correct"}
        assert waiting == {"1.b.answer", "1.d.answer", "2.a.answer"} and line["points"] is None
    marking.put("adjustments.csv", "id,answer,points,comment\n*,1,full,\nN0@example.invalid,2.a,1,\n")
    assert [line["points"] for line in marking.grade(export(*attempts, shown=shown)).values()] == [9.5, None]


def test_options_are_known_by_their_text(marking):
    wheels, shelves = discs(marking, more="choices = 4\npenalty = 0.5")
    wrong = next(key for credit, key, _ in wheels[1].gaps[0].alternatives if not credit)
    attempts = [
        ("Ana", "Finished", wheels[2], shelves[0]),
        ("Bo", "Finished", (wheels[1], summary([wrong, ""])), shelves[0]),
    ]
    assert list(map(points, marking.grade(export(*attempts)).values())) == [[3, 3, 4], [-1.5, 0, 4]]


def test_a_question_that_is_only_written_options(marking):
    options = '[{ text = "$x^2$", why = "Too small." }, { text = "**Four** times", right = true }, { text = "No" }]'
    marking.write("one.toml", f'statement = "How much?"\noptions = {options}\n')
    marking.problems('exercise = "one.toml"\npoints = 2')
    marking.run(4, ("moodle",))
    question = bank(marking)[0][-1]
    attempts = [(name, "Finished", (question, text)) for name, text in (("A", "FOUR times\n"), ("B", r"\(x^2\)"))]
    right, wrong = marking.grade(export(*attempts)).values()
    assert (right["points"], wrong["answers"]["1.answer"]["feedback"]) == (2, "Not correct. Too small.")


def test_the_best_finished_attempt_counts_and_the_roster_names_the_student(marking):
    roster = "id,name,email\n417,Ana Gil,ANA@example.invalid\n588,Bo Gil,\n600,Cy Gil,other@example.invalid\n"
    wheels, shelves = discs(marking, roster)
    lines = marking.grade(
        export(
            ("Ana", "Finished", (wheels[0], "-"), shelves[0]),
            ("Ana", "Finished", doubled(wheels[1]), shelves[1]),
            ("Ana", "Finished", (wheels[2], "-"), (shelves[1], "-")),
            ("Ana", "In progress", wheels[2], shelves[2]),
            ("Bo", "Finished", wheels[0], shelves[2]),
            ("Cy", "Finished", wheels[0], shelves[2]),
        )
    )
    assert {id: line["mark"] for id, line in lines.items()} == {
        "417": 7,
        "588": 10,
        "600": None,
        "cy@example.invalid": 10,
    }
    for words in ("several attempts by 417", "not marked: row 5", "all the same: cy@example.invalid"):
        assert words in marking.said


def test_an_export_that_does_not_tell_the_variant_is_refused(marking):
    wheels, shelves = discs(marking)
    attempt = ("Ana", "Finished", wheels[0], shelves[0])
    with pytest.raises(Refusal, match="tick both “response” and “right answer”"):
        marking.grade(export(attempt, shown=["Response"]))
    other = export(attempt).replace(right_parts(wheels[0])[1], "0.123")
    with pytest.raises(Refusal, match="question 1 of the quiz is no variant of this exam"):
        marking.grade(other)
    with pytest.raises(Refusal, match=r"row 3.*none of the recorded variants of problem 1"):
        marking.grade(export(attempt) + other.splitlines()[1])


def test_parts_are_split_in_any_language_whatever_they_hold():
    assert parts_of("parte 1: ; parte 2: 0; −4 J; parte 3:") == ["", "0; −4 J", ""]
    assert parts_of("partie 1 : 2,5; partie 2 : B) Faux") == ["2,5", "B) Faux"]
