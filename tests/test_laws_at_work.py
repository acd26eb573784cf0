"""No physics is typed twice: alter a law, and every answer that rests on it moves, at any size of input."""

import cmath
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from itertools import pairwise

import pytest

from derive.errors import Refusal
from derive.formulas.parser import parse
from derive.formulas.tree import walk
from derive.planner.facts import Replay
from derive.planner.model import solve
from derive.problems.exercise import load_exercise
from derive.problems.library import catalogue
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from derive.problems.variants import draw
from derive.quantities.reading import read
from derive.topics import built_in, topic_models, topic_names
from tests.support import case, expectations

# A ratio cancels the first, and a difference the second.
ALTERATIONS = (lambda right: right * parse("1.03"), lambda right: right + parse("0.003"))
PROBLEMS_A_LAW = 3
FEWEST_CORNERS = 48


@cache
def results(topic):
    """Each part of the topic's worked cases, and of one variant of its exercises, with its model."""
    names = [name for name, expected in expectations().items() if "answers" in expected]
    solved = [solve_problem(problem_from(table)) for table in map(case, names) if table["model"].startswith(topic)]
    solved += [draw(load_exercise(entry.name)).solved for entry in catalogue().values() if entry.topic == topic]
    pairs = [(model, part.result) for each in solved for model, part in zip(each.models, each.parts, strict=True)]
    return [(model, result) for model, result in pairs if model is built_in(model.name) and topic in model.name]


def laws_behind(result, name):
    """Those whose every change must reach the answer: not through a choice, such as the greatest of several."""
    found, seen, waiting = set(), set(), [name]
    while waiting:
        fact = result.fact(waiting.pop())
        is_choice = fact.formula and any(
            part.name in ("max", "min") for part in walk(fact.formula) if part.op == "call"
        )
        if fact.name not in seen and fact.relations and fact.value:
            seen.add(fact.name)
            found |= {relation.law.name for relation in fact.relations}
            names = (each for relation in fact.relations for each in relation.names)
            waiting += () if is_choice else (each for each in names if each in fact.inputs)
    return found


@contextmanager
def altered(model, name, alter):
    law = model.catalogue.law(name)
    model.catalogue._laws[name] = replace(law, right=alter(law.right))
    try:
        yield
    finally:
        model.catalogue._laws[name] = law


def answers(model, result, given=None):
    """A replay compares no spare equations, which an altered law would contradict."""
    try:
        return solve(model, given or result.data.raw, result.asked, result.data.reader.decimal, Replay()).values
    except Refusal:
        return {}


def unmoved(model, result, law, names, given=None):
    before = answers(model, result, given)
    for alter in ALTERATIONS:
        with altered(model, law, alter):
            after = answers(model, result, given)
        names = [name for name in names if name in after and cmath.isclose(before[name], after[name], rel_tol=1e-9)]
        if not names:
            break
    return names


def resting_on(result):
    found = {}
    for name in result.asked:
        for law in laws_behind(result, name) if isinstance(result.values[name], (float, complex)) else ():
            found.setdefault(law, []).append(name)
    return found


@pytest.mark.parametrize("topic", topic_names())
def test_every_answer_that_rests_on_a_law_moves_with_it(topic):
    tried, still = {}, []
    for model, result in results(topic):
        for law, names in resting_on(result).items():
            if law in model.catalogue.tables["laws"] and tried.setdefault((model.name, law), 0) < PROBLEMS_A_LAW:
                tried[model.name, law] += 1
                still += [(model.name, law, name) for name in unmoved(model, result, law, names)]
    assert {name for name, _ in tried} == {model.name for model in topic_models(topic)}
    assert still == []


@pytest.mark.parametrize("topic", topic_names())
def test_a_model_lists_every_law_that_runs(topic):
    for model, result in results(topic):
        used = {relation.law.name for fact in result.behind(*result.values) for relation in fact.relations}
        assert used & model.catalogue.tables["laws"].keys() <= {law.name for law in model.laws}, model.name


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
        for law, names in resting_on(result).items():
            if law in model.catalogue.tables["laws"] and (model.name, law) not in tried:
                tried.add((model.name, law))
                long = answers(model, result, given)
                assert [long[name] for name in names] == pytest.approx([result.values[name] for name in names], 1e-3)
                still += [(model.name, law, name) for name in unmoved(model, result, law, names, given)]
    assert len(tried) > 10
    assert still == []
