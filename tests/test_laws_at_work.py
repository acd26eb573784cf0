"""No physics is typed twice: alter a law, and every answer that rests on it moves, at any size of input."""

import cmath
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import pairwise

import pytest

from derive.errors import Refusal
from derive.formulas.calculator import calculate
from derive.planner.instructions import Replay
from derive.planner.model import solve
from derive.problems.exercise import load_exercise
from derive.problems.library import entries
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from derive.problems.variants import draw
from derive.quantities.reading import read
from derive.relations.catalogue import Catalogue
from derive.topics import built_in, topic_models, topic_names
from tests.support import case, expectations

# A ratio cancels the first, and a difference the second. Working a law there and back again cancels both.
# A balance with the law on each side cancels all three, so the last alters what its first letter does.
ALTERATIONS = ("{0} = ({1})*1.03", "{0} = {1} + 0.003", "{0} = ({1})^1.01", "{0} = ({1})*{2}^0.01")
PROBLEMS_A_LAW = 2
FEWEST_CORNERS = 48


@cache
def results(topic):
    """Each part of the topic's worked cases, and of one variant of its exercises, with its model."""
    names = [name for name, expected in expectations().items() if "answers" in expected]
    solved = [solve_problem(problem_from(table)) for table in map(case, names) if table["model"].startswith(topic)]
    solved += [draw(load_exercise(entry.name)).solved for entry in entries() if entry.topic == topic]
    pairs = [(model, part.result) for each in solved for model, part in zip(each.models, each.parts, strict=True)]
    return [(model, result) for model, result in pairs if model is built_in(model.name) and topic in model.name]


def rests_on(result, law, name):
    """Whether the printed lines carry a change in what the law gives to the answer, and do not cancel it."""
    values = dict(result.values)
    for fact in result.ancestors_as_found([name]):
        if fact.origin == "formula":
            is_own = [each for each in fact.relations if each.law.name == law]
            is_forward = all(each.left.name == fact.name for each in is_own)
            with suppress(ArithmeticError, KeyError, TypeError, ValueError):
                values[fact.name] = calculate(fact.formula, values) * (1.001 if is_forward else 1 / 1.001) ** bool(
                    is_own
                )
    return not cmath.isclose(values[name], result.values[name], rel_tol=1e-6, abs_tol=1e-9)


def altered(model, law, alteration):
    entry = model.catalogue.tables["laws"][law]
    equation = alteration.format(*entry["equation"].split("="), model.catalogue.law(law).names[:2][-1])
    catalogue = Catalogue(model.catalogue.folder, {"laws": {law: entry | {"equation": equation}}})
    return replace(model, catalogue=catalogue)


def replayed(model, result, given=None):
    """A replay compares no spare equations, which an altered law would contradict."""
    with suppress(Refusal):
        return solve(model, given or result.data.raw, result.asked, result.data.reader.decimal, Replay())


def unmoved(model, result, law, names, given=None):
    """An answer is also let off if the altered law has no solution, and the planner goes another way."""
    before = replayed(model, result, given)
    for alteration in ALTERATIONS:
        after = replayed(altered(model, law, alteration), result, given)
        names = [
            name
            for name in names
            if after
            and cmath.isclose(before.values[name], after.values.get(name, cmath.inf), rel_tol=1e-9)
            and (law in laws_of(model, before, [name])) == (law in laws_of(model, after, [name]))
        ]
        if not names:
            break
    return names


def resting_on(model, result):
    """Each of the catalogue's laws, with the answers that rest on it."""
    found = {}
    for name in (name for name in result.asked if isinstance(result.values[name], (float, complex))):
        for law in laws_of(model, result, [name]):
            if rests_on(result, law, name):
                found.setdefault(law, []).append(name)
    return found


def laws_of(model, result, names):
    used = {relation.law.name for fact in result.ancestors_as_found(names) for relation in fact.relations}
    return sorted(used & model.catalogue.tables["laws"].keys())


@pytest.mark.parametrize("topic", topic_names())
def test_every_answer_that_rests_on_a_law_moves_with_it(topic):
    tried, still = Counter(), []
    for model, result in results(topic):
        for law, names in resting_on(model, result).items():
            if tried[model.name, law] < PROBLEMS_A_LAW:
                tried[model.name, law] += 1
                still += [(model.name, law, name) for name in unmoved(model, result, law, names)]
    assert {name for name, _ in tried} == {model.name for model in topic_models(topic)}
    assert not still, "\n".join(map(str, still))


@pytest.mark.parametrize("topic", topic_names())
def test_a_model_lists_every_law_that_runs(topic):
    for model, result in results(topic):
        assert set(laws_of(model, result, result.values)) <= {law.name for law in model.laws}, model.name


def with_more_corners(raw):
    """The same data, with the straight pieces of each curve against an angle cut into many."""
    if isinstance(raw, dict):
        return {key: with_more_corners(item) for key, item in raw.items()}
    if not isinstance(raw, list):
        return raw
    if len(raw) < 2 or not all(isinstance(pair, list) and len(pair) == 2 and "deg" in str(pair[0]) for pair in raw):
        return list(map(with_more_corners, raw))
    cuts, corners = FEWEST_CORNERS // (len(raw) - 1) + 1, raw[:1]
    for start, end in pairwise(raw):
        shares = [cut / cuts for cut in range(1, cuts)] if start[0] != end[0] else []
        corners += [*([_between(*ends, share) for ends in zip(start, end, strict=True)] for share in shares), end]
    return corners


def _between(start, end, share):
    start, end = read(start), read(end)
    unit = end.unit or start.unit
    return f"{(start.value + share * (end.value - start.value)) / unit.size:.14g} {unit}".strip()


@pytest.mark.parametrize("topic", ["flywheel", "drivetrain"])
def test_they_move_too_when_the_curve_is_too_long_for_a_table(topic):
    tried, still = set(), []
    for model, result in results(topic):
        if (given := with_more_corners(dict(result.data.raw))) == result.data.raw:
            continue
        for law, names in resting_on(model, result).items():
            if (model.name, law) not in tried:
                tried.add((model.name, law))
                long = replayed(model, result, given).values
                assert [long[name] for name in names] == pytest.approx([result.values[name] for name in names], 1e-3)
                still += [(model.name, law, name) for name in unmoved(model, result, law, names, given)]
    assert len(tried) > 10
    assert not still, "\n".join(map(str, still))
