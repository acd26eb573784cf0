"""The worked cases of every topic: their answers, their refusals, and the solutions written for them."""

import pytest

from derive.errors import Refusal
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from tests.support import case, expectations, same_answer, solution_faults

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


@pytest.mark.parametrize("name", SOLVABLE)
def test_replay_without_a_slip_changes_nothing(name):
    solution = solve_problem(problem_from(case(name)))
    right = {key: answer.si for key, answer in solution.answers.items()}
    assert solution.replayed(own=right) == right
    assert all(wrong.keys() <= right.keys() for _, wrong in solution.slips())


@pytest.mark.parametrize("name", REFUSED)
def test_refusal(name):
    with pytest.raises(Refusal) as caught:
        solve_problem(problem_from(case(name)))
    assert caught.value.kind == expectations()[name]["error"]
    assert set(caught.value.mentions) & set(expectations()[name]["mentions"])
    assert caught.value.message("es") != caught.value.message("en")
