"""A figure goes by a name that its model lists."""

from collections import defaultdict

from derive.problems.exercise import load_exercise
from derive.problems.library import entries
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from derive.problems.variants import draw
from derive.topics import all_models
from tests.support import case, expectations


def test_the_figures_that_are_set_up_are_those_that_are_listed():
    solutions = [solve_problem(problem_from(case(name))) for name, each in expectations().items() if "answers" in each]
    solutions += [draw(load_exercise(entry.name)).solved for entry in entries()]
    seen = defaultdict(set)
    for solution in solutions:
        for model, part in zip(solution.models, solution.parts, strict=True):
            names = {picture.name for picture in part.result.pictures}
            assert names <= model.figures.keys(), model.name
            seen[model.catalogue.folder] |= names
    for model in all_models():
        assert model.figures.keys() <= seen[model.catalogue.folder], model.name
        assert all(text.text("en") != text.text("es") for text in model.figures.values())
