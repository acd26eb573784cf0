"""The diagram in the model answer of a derivation."""

from derive.document.tree import Figure
from derive.figures.scene import Label
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from derive.solution.open_parts import answer_blocks
from derive.text.inline import source
from tests.support import flattened


def derived(model, law, **more):
    return solve_problem(problem_from({"model": model, "derivation": law, **more}))


def figures(blocks):
    return [block for block in flattened(blocks) if isinstance(block, Figure)]


def answer(solved, **options):
    return answer_blocks(solved.all_parts[0], solved.texts("en"), **options)


def test_the_answer_has_the_diagram_and_the_question_does_not():
    solved = derived("governor.pendulum", "porter_height")
    assert isinstance(answer(solved)[0], Figure)
    assert not figures(solved.question("en")) and not figures(answer(solved, figures=False))


def test_the_diagram_is_in_the_courses_symbols():
    (figure,) = figures(answer(derived("governor.pendulum", "porter_height", symbols={"sleeve_mass": "Z"})))
    assert any("Z" in source(shape.content) for shape in figure.scene.shapes if isinstance(shape, Label))


def test_a_law_with_no_diagram_has_none():
    assert not figures(answer(derived("balancing.masses", "permissible_unbalance")))
