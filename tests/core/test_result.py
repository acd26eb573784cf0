"""The frozen result of a solve, and the outline in which it is read."""

from dataclasses import FrozenInstanceError

import pytest

from derive.classroom.marking.one_problem import in_working_order
from derive.errors import Refusal
from derive.planner.facts import FactKey, Recheck, WorkingNote
from derive.planner.model import solve
from derive.planner.sheet import Sheet
from derive.planner.state import SolverState
from derive.solution.outline import outlines
from derive.solution.parts import CalculatedPart
from derive.solution.sameness import Identities
from derive.text.phrases import verbatim
from tests.core.toys import page, solve_toy, toy

CHAIN = ["y = 2*x", "z = y + x"]


def worked(run, gives="z", names="x y z", **entries):
    """A model whose one procedure starts from `x`."""

    def build(sheet):
        sheet.declare("x", *gives.split())
        sheet.procedure(gives.split(), ["x"], run)

    return toy(CHAIN, names, build, **entries)


def read(*results):
    """For each part, its sections, their steps, and in each the names of the facts and the words of the notes."""
    parts = [CalculatedPart(result, label) for result, label in zip(results, "ab", strict=False)]
    return [
        [[" ".join(map(called, step.findings)) for step in section.steps] for section in outline.sections]
        for outline in outlines(parts, Identities())
    ]


def called(finding):
    return finding.text.text("en") if isinstance(finding, WorkingNote) else finding.name


def doubled(sheet, name, of, because=()):
    sheet.compute(sheet.new(name, "y", inner=True), "law1", because, y=name, x=of)


def test_facts_are_kept_by_quantity_and_index_with_their_law_and_formula():
    def build(sheet):
        for row in (1, 2):
            sheet.use("law1", x=sheet.new(f"x.{row}", "x", row), y=sheet.new(f"y.{row}", "y", row))

    result = solve(toy(CHAIN, "x y z", build), {"x.1": 3, "y.2": 10}, ("y.1", "x.2"))
    assert {key: fact.value for key, fact in result.facts.items() if key.quantity == "x"} == {
        FactKey("x", ("1",)): 3,
        FactKey("x", ("2",)): 5,
    }
    fact = result.facts[FactKey("x", ("2",))]
    assert (fact.name, [law.name for law in fact.laws], fact.formula.names) == ("x.2", ["law1"], ("y.2",))


def test_a_result_cannot_be_changed_and_going_on_from_it_leaves_it_alone():
    result = solve(worked(lambda sheet: doubled(sheet, "z", "x")), {"x": 3}, ("x",))
    with pytest.raises(FrozenInstanceError):
        result.asked = ("z",)
    for table in (result.facts, result.values, result.quantities, result.attached):
        with pytest.raises(TypeError):
            table["z"] = 1
    assert result.carried_on_to("z").values["z"] == 6
    assert "z" not in result.values


def test_notes_and_second_workings_are_no_facts():
    def run(sheet):
        doubled(sheet, "z", "x", [sheet.note(verbatim("Twice."))])
        sheet.recheck("x", "law1", ["z"], y="z")

    result = solve(worked(run), {"x": 3}, ("z",))
    assert [key.name for key in result.facts] == list(result.values) == list(result.quantities) == ["x", "z"]
    assert [type(each) for each in (*result.notes, *result.rechecks)] == [WorkingNote, Recheck]
    assert (result.rechecks[0].name, result.rechecks[0].value) == ("x", 3)
    assert read(result) == [[["Twice.", "z", "x"]]]


def test_a_second_working_that_disagrees_is_refused():
    def run(sheet):
        doubled(sheet, "z", "x")
        sheet.recheck("z", "law1", ["z"], x="z", y="x")

    with pytest.raises(Refusal) as caught:
        solve(worked(run), {"x": 3}, ("z",))
    assert caught.value.kind == "inconsistent"


def test_a_topic_can_neither_see_the_solvers_tables_nor_write_to_the_sheets():
    sheet = Sheet(state := SolverState(toy(CHAIN, "x y z").catalogue, {"x": 3}))
    sheet.declare("x")
    shared = {name for name in vars(state) if hasattr(sheet, name)}
    assert shared.isdisjoint({"facts", "failures", "relations", "procedures", "order", "attached", "folded", "inner"})
    assert not any(isinstance(getattr(sheet, name), (dict, list, set)) for name in shared)
    with pytest.raises(TypeError):
        sheet.values["x"] = 4
    for name in ("asked", "facts"):
        with pytest.raises(AttributeError):
            setattr(sheet, name, ())


def test_a_trial_leaves_no_trace():
    def run(sheet):
        sheet.declare("y")
        trial = sheet.trial(supposing={"y": 10.0})
        trial.warn(verbatim("Only a trial."))
        assert trial.compute("z", "law2") == 13
        doubled(sheet, "z", "x")

    result = solve(worked(run), {"x": 3}, ("z",))
    assert (dict(result.values), result.warnings, result.rechecks) == ({"x": 3, "z": 6}, (), [])


def test_a_later_part_does_not_tell_again_what_an_earlier_one_has():
    model = toy(CHAIN, "x y z")
    first, same, changed = (solve(model, {"x": x}, (name,)) for x, name in ((3, "y"), (3, "z"), (4, "z")))
    assert read(first, same) == [[["y"]], [["z"]]]
    assert read(first, changed) == [[["y"]], [["y", "z"]]]


def test_marking_takes_answers_in_the_order_in_which_they_rest_on_each_other():
    assert in_working_order(solve_toy(toy(CHAIN, "x y z"), "z, y", x=3)) == ["y", "z"]


def _in_chapters(sheet):
    headings = {}
    for number in (2, 1):
        with sheet.chapter(number):
            headings[number] = sheet.note(verbatim(f"Stage {number}."))
            sheet.head_chapter(number, headings[number], verbatim(f"Back to {number}."))
            doubled(sheet, f"y.{number}", "x", [headings[number]])
    with sheet.within(sheet.open_step(verbatim("First of all."), opening=1)):
        doubled(sheet, "y.0", "x")
    with sheet.chapter(2):
        sheet.compute("y", "law2", z="y", y="y.2")
        sheet.compute("z", "law2", x="y.1", y="y.2", because=["y.0"])
    sheet.tell_as_story()


def test_a_story_has_its_opening_and_then_its_chapters_however_they_were_found():
    result = solve(worked(_in_chapters, "y z"), {"x": 3}, ("z",))
    assert read(result) == [[["y.0", "Stage 1.", "y.1", "Stage 2.", "y.2", "z"]]]


def test_a_chapter_is_headed_again_after_an_earlier_one():
    result = solve(worked(_in_chapters, "y z"), {"x": 3}, ("y", "z"))
    assert read(result) == [[["Stage 2.", "y.2", "y"], ["y.0", "Stage 1.", "y.1", "Back to 2.", "z"]]]


def test_fresh_results_that_would_share_a_symbol_are_told_apart():
    def run(sheet):
        one, other = sheet.fresh("y", "one"), sheet.fresh("y", "other")
        doubled(sheet, one, "x")
        doubled(sheet, other, one)
        sheet.compute("z", "law2", x=one, y=other)

    result = solve(worked(run), {"x": 3}, ("z",))
    symbols = [result.quantities[name].symbol for name in result.fact("z").inputs]
    assert symbols == [r"y_{\mathrm{ii}}", r"y_{\mathrm{i}}"]


@pytest.mark.parametrize(("find", "is_recalled"), [("z, big", True), ("big, z", False)])
def test_a_verdict_whose_reasons_stand_under_an_earlier_answer_says_so(find, is_recalled):
    def run(sheet):
        reason = sheet.note(verbatim("It is large."))
        doubled(sheet, "z", "x", [reason])
        sheet.decide("big", True, None, [reason])

    model = worked(run, "z big", "x y z big", big={"form": "boolean", "symbol": ""})
    assert ("This was settled above." in page(solve_toy(model, find, x=3))) == is_recalled
