"""Open questions, part credit, readings, the teacher's adjustments, and the scale of marks."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from derive.classroom.exams.exam_file import exam_from, find_exam
from derive.classroom.exams.manifest import asked_of, read_manifest
from derive.classroom.marking.adjustments import Adjustment, editing_adjustments, load_adjustments
from derive.classroom.marking.one_paper import PaperMarker
from derive.classroom.marking.readings import Reading
from derive.classroom.rosters.roster import numbered
from derive.classroom.setting.run import ExamOptions, run_exam
from derive.errors import Refusal
from tests.marking.classes import HEADER, points, statuses

READ = "id,answer,read,state\n"
ADJUSTED = "id,answer,points,comment\n"
NAMES = HEADER.strip().split(",")[1:]


def readings(id, *cells):
    """Each cell is what was read, with its state after a comma; or None."""
    return "".join(f"{id},{name},{cell}\n" for name, cell in zip(NAMES, cells, strict=True) if cell)


def test_the_key_of_an_exam_with_every_kind_of_question_earns_full_marks(marking):
    run_exam(find_exam("final"), numbered(2), marking.out, ExamOptions(("tex",)))
    lines = marking.grade(marking.text("key.csv"))
    assert [(line["points"], set(statuses(line))) for line in lines.values()] == [(10, {"correct"})] * 2
    assert list(lines["001"]["answers"]) == asked_of(read_manifest(marking.out).students[0])
    assert "Aviso" not in marking.said


def test_an_option_goes_by_its_letter_or_its_text(marking):
    cells = {"b": 1, "(B)": 1, "B) False": 1, "false": 1, "FALSO": 1, "F": 1, "A": 0, "True": 0, "VERDADERO": 0}
    unreadable = ("C", "A) False", "A B", "0")
    rows = (f"{n},,,{cell},0\n" for n, cell in enumerate((*cells, *unreadable), 1))
    lines = list(marking.set(students=13).grade(HEADER + "".join(rows)).values())
    expected = [("correct" if earns else "wrong") for earns in cells.values()] + ["unreadable"] * 4
    assert [statuses(line)[2] for line in lines] == expected
    assert lines[6]["answers"]["2.a.answer"]["feedback"].startswith("Not correct. That is the")


def test_the_teachers_points_are_read_and_a_paper_waits_for_them(marking):
    cells = {"3": 3, '"1,5"': 1.5, "2/3": 2, "2 pts": 2, "0": 0, "": None, "4": None, "-1": None, "2/5": None}
    lines = marking.set(students=9).grade(HEADER + "".join(f"{n},2,0.4,B,{c}\n" for n, c in enumerate(cells, 1)))
    assert [points(line)[3] for line in lines.values()] == list(cells.values())
    assert [statuses(lines[id])[3] for id in ("001", "002", "005", "006")] == ["correct", "partial", "wrong", "pending"]
    assert [line["points"] for line in lines.values()] == [10, 8.5, 9, 9, 7, None, None, None, None]
    row = marking.table("marks.csv")[5]
    assert [row[key] for key in ("points", "problem_1", "problem_2", "mark", "passed")] == ["", "6", "", "", ""]
    assert "“4” (row 8, 2.b.answer) from 007" in marking.said and "no total yet for 006, 007" in marking.said
    assert "Marked 5 of 9" in marking.said


def test_a_slip_earns_its_credit_and_running_the_exam_again_changes_it(marking):
    table = HEADER + "1,4,0.4757,B,3\n2,7,0.1,B,3\n"
    assert points(marking.set("slip_credit = 0.5").grade(table)["001"]) == [1.5, 3, 1, 3]
    lines = marking.set("slip_credit = 0.5", first='slip_credit = "1/3"').grade(table)
    assert (points(lines["001"]), points(lines["002"])) == ([1, 3, 1, 3], [0, 0, 1, 3])


def test_only_a_wrong_choice_is_penalised_and_the_floor_is_the_papers(marking):
    lines = marking.set('penalty = "25 %"').grade(HEADER + "1,2,9,A,0\n2,7,,A,0\n3,2,,,0\n")
    assert [line["points"] for line in lines.values()] == [2.75, 0, 3]
    assert marking.table("marks.csv")[1]["problem_2"] == "-0.25"


def test_a_penalty_applies_to_computed_options_too(marking):
    marking.set("penalty = 0.5", first="choices = 4", second="penalty = 0")
    right = marking.key()[0]["1.flywheel_inertia"]
    wrong = next(letter for letter in "ABCD" if letter != right)
    assert points(marking.grade(HEADER + f"1,{wrong},,A,3\n")["001"]) == [-1.5, 0, 0, 3]


@pytest.mark.parametrize(
    "setting",
    [{"penalty": 25}, {"penalty": -0.25}, {"slip_credit": "1/0"}, {"slip_credit": True}, {"penalty": float("nan")},
     {"out_of": 0}, {"out_of": "ten"}, {"out_of": 10, "pass_mark": 50}],
)  # fmt: skip
def test_a_bad_setting_is_named(setting):
    with pytest.raises(Refusal, match=list(setting)[-1]):
        exam_from({"problems": [{"exercise": "x"}], **setting})


def test_no_point_is_lost_on_a_reading_that_nobody_has_seen(marking):
    rest = ("B,accepted", "3,confirmed")
    marking.set(students=7).put(
        "readings.csv",
        READ
        + readings("001", "2,accepted", "0.4,accepted", *rest)
        + readings("002", "9,review", "0.4757,confirmed", *rest)
        + readings("003", "4,confirmed", "0.4757,confirmed", *rest)
        + readings("004", "2,accepted", "0.5,accepted", *rest)
        + readings("005", "2,accepted", None, *rest)
        + readings("006", ",confirmed", "0.5,confirmed", *rest),
    )
    lines = marking.grade()
    assert [(statuses(line)[:2], line["points"]) for line in lines.values()] == [
        (["correct", "correct"], 10),
        (["pending", "pending"], None),
        (["slip", "follow_through"], 7),
        (["correct", "pending"], None),
        (["correct", "pending"], None),
        (["blank", "wrong"], 4),
        (["blank", "blank"], 0),
    ]
    assert lines["007"]["absent"] and "typed in for 007" in marking.said
    # Voiding the first answer does not show what the student wrote for it.
    marking.put("adjustments.csv", ADJUSTED + "*,1.flywheel_inertia,void,\n")
    assert statuses(marking.grade()["002"])[:2] == ["void", "pending"]


def test_a_table_and_readings_complete_each_other(marking):
    read = readings("001", "2,accepted", "0.9,confirmed", "B,accepted", None)
    marking.set().put("readings.csv", READ + read + readings("002", *["2,confirmed"] * 2, "B,accepted", "1,confirmed"))
    lines = marking.grade("id,1.diameter,2.b.answer\n1,0.4,2\n3,0.4,2\n")
    assert [line["points"] for line in lines.values()] == [9, 5, None]
    assert "1.diameter of 001 (“0.4”, not “0.9”)" in marking.said


def test_with_nothing_to_mark_the_ways_are_named(marking):
    with pytest.raises(Refusal, match="derive scan"):
        marking.set().grade()


def test_the_teachers_word_wins_and_the_file_is_left_alone(marking):
    rows = (
        "1;1.diameter;1,5;Good method\n1;2b;2;\n1;;;See me\n2;1;full;\n2;1.a;;Units\n*;2.a;void;Unclear\n3;2.A;0,5;\n"
    )
    data = ("ID;Answer;Points;Comment\n" + rows + "3;2.b.answer;5;¡Óptimo!\n").replace("\n", "\r\n").encode("cp1252")
    marking.set().put("adjustments.csv", data)
    first, second, third = marking.grade(HEADER + "1,2,9,B,\n2,7,9,A,1\n3,2,0.4,B,0\n").values()
    assert (statuses(first), points(first)) == (["correct", "adjusted", "void", "partial"], [3, 1.5, 0, 2])
    assert [(line["points"], line["out_of"]) for line in (first, second, third)] == [(6.5, 9), (7, 9), (11.5, 10)]
    assert (first["comment"], first["answers"]["1.diameter"]["comment"]) == ("See me", "Good method")
    assert [answer.get("comment") for answer in second["answers"].values()] == ["Units", None, "Unclear", None]
    assert "row 9: 2.b.answer is worth from 0 to 3" in marking.said and "still counts for 003" in marking.said
    assert (marking.out / "adjustments.csv").read_bytes() == data


def test_points_for_everyone_do_not_bring_in_the_absent(marking):
    marking.set().put("adjustments.csv", ADJUSTED + "*,2,2,\n3,1,4,\n")
    first, second, third = marking.grade(HEADER + "1,2,0.4,,\n").values()
    assert points(first) == [3, 3, 0.5, 1.5] and third["points"] == 6
    assert (second["absent"], second["points"], second["mark"]) == (True, 0, None)


def test_a_paper_that_is_all_void_is_out_of_nothing(marking):
    marking.set().put("adjustments.csv", ADJUSTED + "*,1,void,\n*,2,void,\n")
    line = marking.grade(HEADER + "1,2,0.4,,\n", "--out-of", "10")["001"]
    assert (line["points"], line["out_of"], line["mark"]) == (0, 0, 0)


@pytest.mark.parametrize(
    "rows, words",
    [
        ("9,1,2,", "row 2.*“9” is not the ID"),
        (",1,2,", "row 2.*no ID"),
        ("1,1.diamter,2,", "row 2.*1.diameter"),
        ("*,3,void,", "row 2.*of this exam"),
        ("1,1,+1,", "row 2.*in all"),
        ("1,,1,", "row 2.*no answer"),
        ("1,1,1,5,Nearly", "row 2.*decimal comma"),
        ("1,1,2,\n001,1,3,", "row 3.*row 2 gives other points"),
    ],
)
def test_a_faulty_adjustment_is_refused_by_its_row(marking, rows, words):
    marking.set(students=1).put("adjustments.csv", ADJUSTED + rows + "\n")
    with pytest.raises(Refusal, match=f"adjustments.csv.*{words}"):
        marking.grade(HEADER + "1,2,0.4,B,3\n")


def test_editing_keeps_the_teachers_rows_and_columns_and_loses_no_change(marking):
    marking.set(students=8).put("adjustments.csv", "id,answer,points,comment,Who\n2,1,3,,Eva\n1,,,Late,\n")
    papers = read_manifest(marking.out).students

    def edit(paper):
        with editing_adjustments(marking.out, papers) as adjustments:
            adjustments[paper.id, "1"] = Adjustment(-0.5, '=1,2,3,4\n"a",b,c,d,e')

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(edit, papers))
    rows = marking.table("adjustments.csv")
    assert len(rows) == 9 and (rows[0]["Who"], rows[0]["points"], rows[1]["comment"]) == ("Eva", "-0.5", "Late")
    assert rows[0]["comment"].startswith("'=")
    assert load_adjustments(marking.out, papers)["008", "1"] == Adjustment(-0.5, '=1,2,3,4 "a",b,c,d,e')
    with pytest.raises(Refusal), editing_adjustments(marking.out, papers) as adjustments:
        adjustments["001", "7"] = Adjustment(1)
    assert marking.table("adjustments.csv") == rows


def test_a_title_is_kept_and_the_column_of_comments_may_be_left_out(marking):
    marking.set(students=1).put("adjustments.csv", "June's changes\n\nid,answer,points\n1,1,2\n")
    papers = read_manifest(marking.out).students
    with editing_adjustments(marking.out, papers) as adjustments:
        assert adjustments == {("001", "1"): Adjustment(2)}
        adjustments["001", ""] = Adjustment(comment="Late")
    assert "June's changes" in marking.text("adjustments.csv") and len(load_adjustments(marking.out, papers)) == 2
    for text in ("id,answer,points,coment\n1,1,2,Late\n", "1,1,2,\n" + ADJUSTED):
        marking.put("adjustments.csv", text)
        with pytest.raises(Refusal, match="each of these headings"):
            load_adjustments(marking.out, papers)


def test_one_problem_is_marked_without_solving_it_again(marking):
    examiner = PaperMarker(read_manifest(marking.set().out))
    read = {("001", "1.flywheel_inertia"): Reading("2", "review")}
    answer = examiner.problem("001", 1, read, {("001", "1.a"): Adjustment(None, "Neat")}).answers[0]
    assert (answer.status, answer.points, answer.would_earn, answer.comment) == ("pending", 0, 3, "Neat")
    assert examiner.solved("001", 1) is examiner.solved("001", 1)
    assert examiner.paper("001", read, {}).is_pending and examiner.paper("002", read, {}).is_absent


def test_marks_on_another_scale(marking):
    table = HEADER + "1,2,,,2\n2,2,,,1.9\n"

    def marks(*options):
        marking.grade(table, *options)
        return [(row["points"], row["mark"], row["passed"]) for row in marking.table("marks.csv")]

    marking.set()
    assert marks("--out-of", "20") == [("5", "10", "yes"), ("4.9", "9.8", "no"), ("", "", "")]
    assert marks("--out-of", "7", "--pass-mark", "3,4")[1] == ("4.9", "3.43", "yes")
    marking.set("out_of = 20\npass_mark = 9.8")
    assert marks()[1] == ("4.9", "9.8", "yes")
    assert marks("--out-of", "100")[1] == ("4.9", "49", "yes") and "with 49 or more" in marking.said


@pytest.mark.parametrize(
    "heading, cell, warns",
    [("Nota", "7", True), ("Bonus points", "1", True), ("P2", "3", True), ("Group", "3", False), ("Nota", "", False)],
)
def test_a_column_of_marks_that_is_not_used_is_reported(marking, heading, cell, warns):
    marking.set(students=1).grade(f"{HEADER.strip()},{heading}\n001,2,0.4,B,3,{cell}\n")
    assert (f"“{heading}” looks like marks" in marking.said) == warns
