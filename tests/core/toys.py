"""Small models that belong to no topic, to try the planner and the write-up on their own."""

from collections.abc import Callable
from dataclasses import dataclass

from derive.layout.solution import solution_document
from derive.models.model import Model
from derive.planner.model import solve
from derive.problems.problem import problem_from
from derive.problems.solving import SolvedProblem
from derive.relations.catalogue import Catalogue
from derive.solution.parts import CalculatedPart
from derive.writers.terminal import to_terminal


@dataclass(frozen=True, eq=False, kw_only=True)
class HandBuilt(Model):
    """A model that a test sets up by calls on the sheet."""

    set_up: Callable

    def build(self, sheet):
        self.set_up(sheet)


def hand_built(catalogue, set_up):
    (key,) = catalogue.tables["models"]
    return HandBuilt(key, catalogue, key, set_up=set_up)


def toy(equations, units="", build=None, **entries):
    """`units` reads `x:m t:s n`; `entries` add to a quantity's catalogue entry."""
    pairs = [word.partition(":") for word in units.split()]
    quantities = {name: {"symbol": name, "unit": unit, **entries.get(name, {})} for name, _, unit in pairs}
    laws = {f"law{n}": {"equation": text, "reason": f"Law {n} holds."} for n, text in enumerate(equations, 1)}
    entry = {"title": "Toy", "quantities": list(quantities), "laws": list(laws)}
    catalogue = Catalogue(None, {"models": {"toy": entry}, "quantities": quantities, "laws": laws})

    def use_all(sheet):
        for law in laws:
            sheet.use(law)

    return hand_built(catalogue, build or use_all)


def solve_toy(model, find, **given):
    problem = problem_from({"model": "toy", "find": find, "given": given})
    return SolvedProblem(problem, (model,), (CalculatedPart(solve(model, given, problem.parts[0].find), given=given),))


def page(solved, language="en"):
    return to_terminal(solution_document(solved, language, figures=False), 200, False)
