"""Algebra cannot tell whether a premise is true. Each physical one must fit a machine that was worked another way.

`premises/TOPIC.toml` holds the machines, worked by a language model without derive. Each has the `laws` that it checks,
its `method`, and its `values` in SI; `with.LAW` has those that differ for one law. A list runs over a sum's terms.
"""

import tomllib
from dataclasses import replace
from pathlib import Path

import pytest

from derive.formulas.arrays import free_names, worked
from derive.formulas.calculator import calculate
from derive.formulas.parser import parse, parse_equation
from derive.relations.derivation import derivation, principles
from derive.relations.proof import TERMS, Inference, prove
from tests.support import catalogues

MACHINES = {
    (path.stem, law): machine
    for path in (Path(__file__).parent / "premises").glob("*.toml")
    for machine in tomllib.loads(path.read_text(encoding="utf-8")).values()
    for law in machine["laws"]
}


def is_physical(line):
    return line.by == "geometry" or line.by in principles()


DERIVATIONS = {
    (topic, name): proof
    for topic, catalogue in catalogues()
    for name in catalogue.written("derivations")
    if any(map(is_physical, (proof := derivation(catalogue, name)).lines))
}


def number(typed):
    if not isinstance(typed, str):
        return float(typed)
    return complex(typed) if typed.endswith("j") else calculate(parse(typed), {})


def values_for(topic, law):
    machine, values = MACHINES[topic, law], {}
    for name, typed in (machine["values"] | machine.get("with", {}).get(law, {})).items():
        names = [name + term for term in TERMS] if isinstance(typed, list) else [name]
        values |= zip(names, map(number, typed if isinstance(typed, list) else [typed]), strict=True)
    return values


def holds(formula, values):
    """To within what it moves when each value is changed in its seventh figure."""
    miss = worked(formula, values)
    moved = (worked(formula, values | {name: values[name] * (1 + 1e-6)}) for name in set(free_names(formula)))
    return abs(miss) <= sum(abs(each - miss) for each in moved)


def misfits(proof, values):
    """The physical lines that the values do not satisfy, and 0 for the law."""
    claims = {place: line.instance or line.sides for place, line in enumerate(proof.lines, 1) if is_physical(line)}
    return [
        place
        for place, (left, right) in (claims | {0: (proof.law.left, proof.law.right)}).items()
        if not all(holds(formula, values) for formula in Inference(proof, proof.lines).written_out([left - right]))
    ]


@pytest.mark.parametrize(("topic", "law"), DERIVATIONS)
def test_the_premises_and_the_law_fit_a_machine_worked_another_way(topic, law):
    assert (topic, law) in MACHINES, f"work a machine for it in premises/{topic}.toml"
    assert MACHINES[topic, law]["method"]
    assert misfits(DERIVATIONS[topic, law], values_for(topic, law)) == []


def test_every_machine_checks_a_derivation():
    assert MACHINES.keys() - DERIVATIONS.keys() == set()


def test_a_wrong_premise_is_caught_although_its_algebra_is_sound():
    """One arm is made to carry the whole sleeve."""
    proof = DERIVATIONS["governor", "lower_arm_force"]
    premise = parse_equation("lower_arm_force*cos(lower_angle) - sleeve_mass*gravity = 0")
    left, right = parse_equation("lower_arm_force = sleeve_mass*gravity/cos(lower_angle)")
    first, last = proof.lines
    lines = replace(first, left=premise[0], instance=premise), replace(last, right=right)
    wrong = replace(proof, law=replace(proof.law, left=left, right=right), lines=lines)
    prove(wrong)
    assert misfits(wrong, values_for("governor", "lower_arm_force")) == [1, 0]
