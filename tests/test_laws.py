"""Every law of every topic: sound in its dimensions, proved from its premises, and rearranged correctly."""

import random
from dataclasses import replace

import pytest
import sympy

from derive.formulas.calculator import calculate
from derive.formulas.rearrange import solved
from derive.formulas.symbolic import to_sympy
from derive.formulas.tree import ZERO, node, rebuilt, walk
from derive.relations.derivation import STATED, derivation, principles
from derive.relations.dimensions import check_sides
from derive.relations.proof import ProofError, check_steps, prove
from derive.topics import all_models
from tests.support import catalogues

CATALOGUES = catalogues()
LAWS = [pytest.param(c, name, id=f"{topic}/{name}") for topic, c in CATALOGUES for name in c.written("laws")]
DERIVED = [law for law in LAWS if law.values[0].law(law.values[1]).basis == "derived"]


@pytest.mark.parametrize(("catalogue", "name"), LAWS)
def test_law_is_dimensionally_sound_and_grounded(catalogue, name):
    law = catalogue.law(name)
    if law.units:
        assert law.basis == "empirical"
        assert all(unit.dimension == catalogue.quantity(each).unit.dimension for each, unit in law.units.items())
    check_sides(law.left, law.right, lambda each: catalogue.quantity(each).unit ** (each not in law.units))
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
                check_steps(replace(proof, lines=(*proof.lines[:index], altered, *proof.lines[index + 1 :])))


def _false_forms(left, right):
    """The sign flipped, and the size off by a factor. Neither changes `sum(x) = 0`, so there each term is made zero."""
    return (
        [(_one_term(left), right)] if right == ZERO else [(left, -right), (left, 2 * right), (left, right * 999 / 1000)]
    )


@pytest.mark.parametrize(("catalogue", "name"), DERIVED)
def test_a_law_with_another_sign_or_size_is_not_proved(catalogue, name):
    proof = derivation(catalogue, name)
    law = proof.law
    for left, right in _false_forms(law.left, law.right):
        wrong = replace(proof, law=replace(law, left=left, right=right))
        with pytest.raises(ProofError, match="none of its lines arrives"):
            check_steps(wrong)
        # The same mistake, made in the line that states the law as well, is shown up by values.
        for index, line in enumerate(proof.lines):
            if line.sides == (law.left, law.right):
                with pytest.raises(ProofError) as caught:
                    check_steps(replace(wrong, lines=(*proof.lines[:index], replace(line, left=left, right=right))))
                assert (caught.value.line, caught.value.is_undecided) == (index + 1, False)


@pytest.mark.parametrize("catalogue", [pytest.param(catalogue, id=topic) for topic, catalogue in CATALOGUES])
def test_no_derivation_rests_on_itself(catalogue):
    def descend(name, above):
        assert name not in above
        proof = derivation(catalogue, name)
        for line in proof.lines if proof else ():
            assert line.law or line.uses or line.by in (*STATED, *principles())
            if line.law:
                descend(line.law.name, [*above, name])

    for name in catalogue.derivations:
        descend(name, [])


@pytest.mark.parametrize("topic", dict.fromkeys(model.name.partition(".")[0] for model in all_models()))
def test_every_law_belongs_to_a_model(topic):
    models = [model for model in all_models() if model.name.startswith(topic + ".")]
    catalogue = models[0].catalogue
    own = {name for name in catalogue.tables["laws"] if ("laws", name) not in catalogue.merged.imported}
    assert own <= {law.name for model in models for law in model.laws}
    assert {name for model in models for name in model.quantities} <= set(catalogue.tables["quantities"])


def _one_term(tree):
    if tree.op == "call" and tree.name in ("sum", "product"):
        return _one_term(tree.args[0])
    return rebuilt(tree, _one_term) if tree.args else tree


def _is_calculus(law):
    return any(part.name in ("integral", "diff") for side in (law.left, law.right) for part in walk(side) if part.args)


@pytest.mark.parametrize(
    ("catalogue", "name"), [law for law in LAWS if not _is_calculus(law.values[0].law(law.values[1]))]
)
def test_sympy_confirms_each_root_of_each_rearrangement(catalogue, name):
    """Every root satisfies the law's SymPy equation somewhere; and wherever the law holds, one of them is the value."""
    law, chance = catalogue.law(name), random.Random(1)
    left, right = _one_term(law.left), _one_term(law.right)
    equation = replace(law, left=left, right=right).equation
    assert {symbol.name for symbol in equation.free_symbols} == set(law.names)
    forms = {each: found.roots for each in law.only or law.names if (found := solved(left, right, each))}
    for each, roots in forms.items():
        for root in roots:
            points = (_solution(equation, root, each, law.names, chance) for _ in range(200))
            point = next(filter(None, points), None)
            assert point, f"{each} = {to_sympy(root)} never satisfies the law"
            # With one factor of a product at zero, the others may be anything.
            for other in forms if point[each] else ():
                assert _is_among(point[other], forms[other], point), f"solving for {other} misses {point}"


def _solution(equation, root, name, names, chance):
    """Random values, with the root's for `name`, if they satisfy the equation."""
    point = {other: chance.uniform(0.1, 1) * chance.choice([1, 1, 3, -1]) for other in names}
    try:
        point[name] = calculate(root, point)
        numbers = {sympy.Symbol(key): sympy.sympify(value) for key, value in point.items()}
        return point if abs(complex((equation.lhs - equation.rhs).xreplace(numbers))) < 1e-8 else None
    except (ArithmeticError, TypeError, ValueError):
        return None


def _is_among(value, roots, point):
    for root in roots:
        try:
            if abs(calculate(root, point) - value) <= 1e-6 * abs(value):
                return True
        except (ArithmeticError, TypeError, ValueError):
            continue
    return False
