"""Every law of every topic: sound in its dimensions, proved from its premises, and rearranged correctly."""

import random
from dataclasses import replace

import pytest
import sympy

from derive.formulas.calculator import calculate
from derive.formulas.rearrange import solved
from derive.formulas.symbolic import to_sympy
from derive.formulas.tree import node, rebuilt, walk
from derive.relations.derivation import STATED, derivation, principles
from derive.relations.dimensions import check_sides
from derive.relations.proof import ProofError, prove
from derive.topics import all_models

CATALOGUES = {model.name.partition(".")[0]: model.catalogue for model in all_models()}
LAWS = [pytest.param(c, name, id=f"{topic}/{name}") for topic, c in CATALOGUES.items() for name in c.tables["laws"]]
DERIVED = [law for law in LAWS if law.values[0].law(law.values[1]).basis == "derived"]


@pytest.mark.parametrize(("catalogue", "name"), LAWS)
def test_law_is_dimensionally_sound_and_grounded(catalogue, name):
    law = catalogue.law(name)
    if law.units:
        assert law.basis == "empirical"
        assert all(unit.dimension == catalogue.quantity(each).unit.dimension for each, unit in law.units.items())
    check_sides(law.left, law.right, lambda each: catalogue.quantity(each).unit ** (each not in law.units))
    assert isinstance(law.equation, sympy.Eq)
    assert law.basis in ("derived", "empirical", *STATED)
    assert (law.basis == "empirical") == (law.source is not None)
    assert law.slips.keys() <= catalogue.slips.keys()


@pytest.mark.parametrize(("catalogue", "name"), DERIVED)
def test_derivation_proves_its_law_and_needs_every_premise(catalogue, name):
    proof = derivation(catalogue, name)
    assert proof, "a derived law needs a derivation"
    prove(proof)
    for index, line in enumerate(proof.lines):
        if not line.uses:
            wrong = line.right * node(11) / 10 + node(1) / 7
            altered = replace(line, right=wrong, instance=line.instance and (line.left, wrong))
            with pytest.raises(ProofError):
                prove(replace(proof, lines=(*proof.lines[:index], altered, *proof.lines[index + 1 :])))


@pytest.mark.parametrize("topic", CATALOGUES)
def test_no_derivation_rests_on_itself(topic):
    catalogue = CATALOGUES[topic]

    def descend(name, above):
        assert name not in above
        proof = derivation(catalogue, name)
        for line in proof.lines if proof else ():
            assert line.law or line.uses or line.by in (*STATED, *principles())
            if line.law:
                descend(line.law.name, [*above, name])

    for name in catalogue.derivations:
        descend(name, [])


@pytest.mark.parametrize("topic", CATALOGUES)
def test_every_law_belongs_to_a_model(topic):
    models = [model for model in all_models() if model.name.startswith(topic + ".")]
    own = {name for name in CATALOGUES[topic].tables["laws"] if ("laws", name) not in CATALOGUES[topic].merged.imported}
    assert own <= {law.name for model in models for law in model.laws}
    assert {name for model in models for name in model.quantities} <= set(CATALOGUES[topic].tables["quantities"])


def _one_term(tree):
    if tree.op == "call" and tree.name == "sum":
        return _one_term(tree.args[0])
    return rebuilt(tree, _one_term) if tree.args else tree


@pytest.mark.parametrize(("catalogue", "name"), LAWS)
def test_sympy_confirms_each_rearrangement(catalogue, name):
    """At a point where the law holds, solving it for any name gives that name's value back."""
    law, chance = catalogue.law(name), random.Random(1)
    left, right = _one_term(law.left), _one_term(law.right)
    forms = {each: found for each in law.only or law.names if (found := solved(left, right, each))}
    residual = to_sympy(left) - to_sympy(right)
    confirmed = set()
    for each, found in forms.items():
        for _ in range(40):
            point = {other: chance.uniform(0.1, 1) * chance.choice([1, 1, 4]) for other in law.names}
            if any(_satisfies(residual, root, each, point) for root in found.roots):
                confirmed.add(each)
                break
    is_calculus = any(part.name in ("integral", "diff") for side in (left, right) for part in walk(side) if part.args)
    assert confirmed == set(forms) or is_calculus


def _satisfies(residual, root, name, point):
    try:
        point = point | {name: calculate(root, point)}
        return (
            abs(complex(residual.xreplace({sympy.Symbol(key): sympy.sympify(value) for key, value in point.items()})))
            < 1e-8
        )
    except (ArithmeticError, KeyError, TypeError, ValueError):
        return False
