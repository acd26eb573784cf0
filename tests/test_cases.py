"""The worked cases of every topic: their answers, their refusals, and the solutions written for them."""

import pytest

from derive.errors import Refusal
from derive.formulas.calculator import calculate
from derive.planner.instructions import Replay
from derive.planner.model import solve
from derive.problems import solving
from derive.problems.problem import problem_from
from derive.problems.solving import differs, solve_problem
from derive.relations.law import applied
from tests.support import case, expectations, same_answer, solution_faults, solved

SOLVABLE = [name for name, expected in expectations().items() if "answers" in expected]
REFUSED = [name for name, expected in expectations().items() if "error" in expected]


@pytest.mark.parametrize("name", SOLVABLE)
def test_answers(name):
    answers, expected = solve_problem(problem_from(case(name))).answers, expectations()[name]
    for key, wanted in expected["answers"].items():
        assert same_answer(answers[key].json(), wanted, expected["rtol"]), (key, answers[key].json(), wanted)


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("name", SOLVABLE)
def test_written_solution(name, language):
    assert solution_faults(solve_problem(problem_from(case(name))), language) == []


def _replay(solution, index, replay):
    part = solution.parts[index]
    return solve(solution.models[index], part.given, part.result.asked, solution.problem.decimal, replay)


@pytest.mark.parametrize("name", SOLVABLE)
def test_a_replay_works_out_the_answers_that_it_is_not_handed(name):
    solution = solve_problem(problem_from(case(name)))
    for index, part in enumerate(solution.parts):
        values = _replay(solution, index, Replay()).values
        for key in part.result.asked:
            assert not differs(values[key], solution.answers[part.answer_name(key)]), key
    keys = list(solution.answers)
    for handed in (keys[::2], keys[1::2]):
        found = solution.replayed(own={key: solution.answers[key].si for key in handed})
        assert [key for key in keys if differs(found[key], solution.answers[key])] == []


def _lines_with(slip, result):
    """The two sides of the slip's own equation, at each line that a law with that slip has given."""
    for fact in result.facts.values():
        for relation in fact.relations if fact.origin == "formula" else ():
            if slip in relation.law.slips and (fact.value or fact.name not in relation.floors):
                mistaken = applied(relation.law, relation.bindings, slip=slip)
                if fact.name in mistaken.names and None not in map(result.values.get, mistaken.names):
                    yield fact.name, [calculate(side, result.values) for side in mistaken.sides]


@pytest.mark.parametrize("name", SOLVABLE)
def test_a_slip_gives_the_values_of_its_own_equation(name):
    solution = solve_problem(problem_from(case(name)))
    offered = {slip.name: wrong for slip, wrong in solution.slips()}
    for index, part in enumerate(solution.parts):
        for slip in sorted(part.result.possible_slips() & set(part.result.slips)):
            try:
                result = _replay(solution, index, Replay(slip))
            except Refusal:
                continue
            for key, (left, right) in _lines_with(slip, result):
                assert left == pytest.approx(right, rel=1e-6, abs=1e-9), (slip, key)
            for key in (key for key in part.result.asked if key in result.values):
                answer = part.answer_name(key)
                if not result.catalogue.slips[slip].unit and differs(result.values[key], solution.answers[answer]):
                    assert offered[slip][answer] == result.values[key]


def test_a_replay_that_crashes_fails_a_test_and_stops_no_marking(monkeypatch, replays_hide_no_fault):
    solution = solved("governor.pendulum", ["height"], kind="watt", speed="60 rpm")
    monkeypatch.setattr(solving, "solve", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        solution.replayed(own={"height": 0.3})
    monkeypatch.setattr(solving, "REPLAY_FAILURES", replays_hide_no_fault)
    assert solution.replayed(own={"height": 0.3}) == {}


@pytest.mark.parametrize("name", REFUSED)
def test_refusal(name):
    with pytest.raises(Refusal) as caught:
        solve_problem(problem_from(case(name)))
    assert caught.value.kind == expectations()[name]["error"]
    assert set(caught.value.mentions) & set(expectations()[name]["mentions"])
    assert caught.value.message("es") != caught.value.message("en")
