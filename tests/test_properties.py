"""What holds for every model, tried on each worked case with its numbers moved about."""

import random
import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from derive.errors import Refusal
from derive.planner.data import leaves
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from derive.quantities.measure import Measure
from derive.quantities.reading import read
from derive.quantities.table import UNITS
from derive.quantities.units import product
from tests.support import case, expectations, solution_faults

SOLVABLE = [name for name, expected in expectations().items() if "answers" in expected]
few = settings(max_examples=2)


@cache
def pinned():
    """`MODEL` → `GIVEN` or `GIVEN from ANSWER` → why that given cannot be recovered."""
    files = Path(__file__).parent.glob("*/unrecoverable.toml")
    return {model: pins for file in files for model, pins in tomllib.loads(file.read_text(encoding="utf-8")).items()}


def parts_of(name):
    problem = problem_from(case(name))
    return [
        {"model": part.model, "find": list(part.find), "given": part.given, "decimal": problem.decimal}
        for part in problem.parts
    ]


def solve(table):
    return solve_problem(problem_from(table))


def mapped(raw, change, path=""):
    """The same givens, with `change(path, value)` in place of each plain value; None drops it."""
    if isinstance(raw, dict):
        items = {key: mapped(item, change, f"{path}{key}.") for key, item in raw.items()}
        return {key: item for key, item in items.items() if item is not None}
    if isinstance(raw, list):
        keys = [item.get("name", n) if isinstance(item, dict) else n for n, item in enumerate(raw, 1)]
        return [mapped(item, change, f"{path}{key}.") for key, item in zip(keys, raw, strict=True)]
    return change(path[:-1], raw)


def with_value(table, path, value):
    return table | {"given": mapped(table["given"], lambda at, old: value if at == path else old)}


def typed(measure):
    angle = f" @ {measure.degrees:.13f} deg" if measure.is_phasor else ""
    return f"{measure.number:.16e} {measure.unit}{angle}"


def swaps(solution):
    """Each scalar given, with each scalar answer that rests on it."""
    sheet = solution.parts[0].result
    for answer, found in solution.answers.items():
        if isinstance(found.si, float) and found.si and sheet.fact(answer).origin != "given":
            for fact in sheet.ancestors([answer]).values():
                is_scalar = sheet.quantities[fact.name].form == "number" if fact.origin == "given" else False
                if is_scalar and fact.value and fact.name not in sheet.inner:
                    yield fact, answer


def round_trip(table, fact, answer, factor):
    """What goes wrong, if anything, when the given is asked for and the answer is given."""

    def forward(value):
        changed = with_value(table, fact.path, typed(replace(fact.measure, value=value)))
        return solve(changed | {"find": [answer]}).answers[answer]

    try:
        value = fact.value * factor
        result, moved = forward(value), forward(value * 0.999)
    except Refusal:
        return None
    if moved.si == pytest.approx(result.si, rel=1e-9):
        return None
    inverse = with_value(table, fact.path, None) | {"find": [fact.name]}
    inverse["given"][answer] = result.typed()
    try:
        solution = solve(inverse)
    except Refusal as refusal:
        others = [each.value for each in refusal.phrase.fillers.get("values", ()) if isinstance(each, Measure)]
        if any(other == pytest.approx(value, rel=1e-5) for other in others):
            return None if all(forward(other).si == pytest.approx(result.si, rel=1e-5) for other in others) else refusal
        pins = pinned().get(table["model"], {})
        names = (fact.name, fact.name.rpartition(".")[2], "*")
        keys = {
            key for name in names for key in (name, f"{name} from {answer}", f"{name} from {answer.rpartition('.')[2]}")
        }
        return None if keys & pins.keys() else f"{refusal.kind}: {refusal}"
    found = solution.answers[fact.name].si
    if found != pytest.approx(value, rel=1e-5):
        return f"{found} instead of {value}"
    return solution_faults(solution, figures=False) or None


@pytest.mark.parametrize("name", SOLVABLE)
@settings(max_examples=1)
@given(st.floats(0.98, 0.995))
def test_a_given_is_recovered_from_an_answer_that_rests_on_it(name, factor):
    faults = [
        f"{fact.name} from {answer}: {fault}"
        for table in parts_of(name)
        for fact, answer in swaps(solve(table))
        if (fault := round_trip(table, fact, answer, factor))
    ]
    assert not faults, "\n".join(faults)


def usable_for(name):
    """Units of the same kind, and of a size that someone might choose instead."""
    alike = (other for other in UNITS if UNITS[other][1] == UNITS[name][1])
    return [other for other in alike if 1e-4 < UNITS[other][0] / UNITS[name][0] < 1e4]


def in_other_units(raw, chance, decimal):
    try:
        measure = read(raw, None, decimal)
    except Refusal:
        return raw
    if not measure.unit.coherent:
        return raw
    other = product((chance.choice(usable_for(name)), power) for name, power in measure.unit.powers)
    # A rate such as 1/min counts revolutions, and may not be respelt.
    return typed(replace(measure, unit=other)) if other and measure.unit.powers[0][1] > 0 else raw


@pytest.mark.parametrize("name", SOLVABLE)
@few
@given(st.integers(0, 2**30))
def test_other_units_give_the_same_answers(name, seed):
    for table in parts_of(name):
        chance = random.Random(seed)
        changes = {path: in_other_units(raw, chance, table["decimal"]) for path, raw in leaves(table["given"]).items()}
        first, second = (
            solve(table),
            solve(table | {"given": mapped(table["given"], lambda at, _, new=changes: new[at])}),
        )
        for key, answer in first.answers.items():
            same = (
                answer.si if isinstance(answer.si, (bool, str)) else pytest.approx(answer.si, abs=1e-7 * answer.scale)
            )
            assert second.answers[key].si == same, key
        assert solution_faults(second, figures=False) == []
