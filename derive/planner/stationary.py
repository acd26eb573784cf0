"""Showing why a maximum or minimum lies where it does: by its derivative if there is one, or else by trial."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from derive.formulas.derivatives import derivative
from derive.formulas.tree import ONE, ZERO, Node, call, node
from derive.planner.equations import relation_roots, worked
from derive.planner.facts import Description, Reason, RootsSetAside, WorkingNote
from derive.planner.fillers import Formula, Grid, label_of, symbol_of
from derive.planner.functions import WorkedFunction, factors_of, function_of, simplest, size_of
from derive.planner.state import SolverState
from derive.planner.summit import Landscape, Summit, say
from derive.relations.law import Law, Relation
from derive.relations.quantity import SIGNED, Quantity
from derive.text.phrases import Phrase

# Trials this far to each side, as a share of the place, show that it is the best.
_ASIDE = (0.1, 0.02, 0.002)
# In nodes of a formula: nobody would work by hand with a longer derivative.
_LONGEST_SLOPE, _LONGEST_CURVATURE = 70, 50


@dataclass(frozen=True)
class _Vanishing:
    """The `relation` sets a factor of the derivative to zero, and `formula` solves it. The `rest` multiplies it."""

    relation: Relation
    rest: Node
    formula: Node | None
    choice: RootsSetAside | None


def explain_summit(state: SolverState, land: Landscape, top: Summit) -> None:
    """The problem has been solved with the unknown at the top. Its fact is given its grounds, and its check."""
    name = land.unknown
    later = [each.handle for each in state.in_found_order(state.descendants(name))]
    function = land.function_at(top.place) and function_of(state, land.target, name)
    function = function and function.as_read(state.values)
    givens = [fact.name for fact in state.ancestors_as_found([land.target]) if fact.is_data]
    words = _words(land)
    state.descriptions.append(Description(say("condition", **words, label=label_of(land.target)), when=(name,)))
    found = _vanishing(state, land, top, function) if function and top.how == "level" else None
    is_too_long = bool(function and size_of(function.slope) > _LONGEST_SLOPE and not (found and found.formula))
    found = None if is_too_long else found
    opening = _function_notes(state, land, function, with_slope=not is_too_long) if function else []
    if found:
        needs = (*opening, *(each for each in found.relation.names if each != name))
        fact = replace(state.facts[name], needs=needs, relations=(found.relation,), choice=found.choice)
        state.facts[name] = replace(fact, origin="formula", formula=found.formula) if found.formula else fact
    else:
        key = "at_end" if top.how == "end" else "too_long" if is_too_long else "at_corner" if function else "searching"
        laws = tuple(each for fact in state.ancestors([land.target]).values() for each in fact.relations)
        opening.append(_note(state, say(key, **words), givens, relations=laws))
        text = say("end_is" if top.how == "end" else "trials_give", **words)
        state.facts[name] = replace(state.facts[name], needs=(*opening, *givens), text=text)
        if top.how == "end":
            state.warnings.append(say("end_warning", **words))
    state.move(later)
    if not (found and _check_curvature(state, land, top, found)):
        _check_beside(state, land, top)
    if top.lesser:
        values = {"places": list(map(land.place, top.lesser)), "values": list(map(land.value, top.lesser))}
        state.attach(state.remark(say("lesser", **words, **values), needs=[name]), [name])


def _words(land: Landscape) -> dict[str, Any]:
    words = {key: say(f"{land.kind}_{key}") for key in ("noun", "sign", "worse")}
    return {"target": symbol_of(land.target), "unknown": symbol_of(land.unknown), **words}


def _note(state: SolverState, text: Phrase, needs: Iterable[Reason], *shows: Formula, **more: Any) -> WorkingNote:
    state.order.append(note := WorkingNote(text, shows, tuple(needs), **more))
    return note


def _function_notes(state: SolverState, land: Landscape, function: WorkedFunction, with_slope: bool) -> list[Reason]:
    """The laws, the function that they make, and its derivative."""
    words, target, unknown = _words(land), node(land.target), node(land.unknown)
    facts = [fact for fact in function.facts if not fact.is_merged]
    laws = tuple(dict.fromkeys(each for fact in facts for each in fact.relations))
    inner = {land.unknown, *(fact.name for fact in function.facts)}
    names = (name for fact in function.facts for name in fact.inputs if name not in inner)
    later = state.descendants(land.unknown)
    constants = [name for name in dict.fromkeys(names) if name not in later]
    notes: list[Reason] = [_note(state, say("opening", **words), constants, relations=laws, gives_laws=True)]
    if [(each.left, each.right) for each in laws] != [(target, function.formula)]:
        key = "together" if laws[1:] else "that_is"
        notes.append(_note(state, say(key, **words), notes, Formula((target, function.formula))))
    slope = Formula((call("diff", target, unknown), function.slope))
    return [*notes, _note(state, say("differentiating", **words), notes, slope)] if with_slope else notes


def _vanishing(state: SolverState, land: Landscape, top: Summit, function: WorkedFunction) -> _Vanishing | None:
    quantity = replace(state.quantities[land.unknown], range=land.limits)
    constants = {name: value for name, value in state.values.items() if name != land.unknown}
    for factor, rest in factors_of(function.slope):
        if land.unknown in factor.names:
            reason = say("slope_is_zero" if rest == ONE else "factor_is_zero", **_words(land))
            relation = Relation(Law("stationary", factor, ZERO, reason, reason), factor, ZERO)
            roots, closed = relation_roots(relation, quantity, constants)
            for root in roots:
                if root.allowed and math.isclose(root.value, top.place, rel_tol=1e-6, abs_tol=1e-12):
                    rejected = tuple(each.value for each in roots if not each.allowed)
                    choice = RootsSetAside(rejected, closed.form) if closed and closed.form and root.formula else None
                    return _Vanishing(relation, rest, root.formula, choice)
    return None


def _check_curvature(state: SolverState, land: Landscape, top: Summit, found: _Vanishing) -> bool:
    """By the second derivative, unless that is long or zero. With one factor zero, the product rule leaves one term."""
    name = land.unknown
    formula = simplest(derivative(found.relation.left, name) * found.rest)
    try:
        value = worked(formula, state.values | {name: top.place})
    except (ArithmeticError, ValueError):
        return False
    if not isinstance(value, float) or land.sign * value >= 0 or size_of(formula) > _LONGEST_CURVATURE:
        return False
    target, unknown = state.quantities[land.target], state.quantities[name]
    bend = f"curvature.({land.target})"
    symbol = f"{{{target.symbol}}}''"
    unit = target.unit.coherent / unknown.unit.coherent**2
    state.quantities[bend] = Quantity(bend, symbol, say("second_derivative"), unit, range=SIGNED)
    state.likes[bend] = state.likes[land.target]
    state.inner.add(bend)
    words = _words(land)
    reason = say("curvature" if name not in found.rest.names else "curvature_of_product", **words)
    relation = Relation(Law("curvature", node(bend), formula, reason, reason), node(bend), formula)
    text = say("curvature_shows", **words)
    state.enter(bend, value, "formula", (name, *formula.names), relations=(relation,), formula=formula, text=text)
    state.attach(bend, [name])
    return True


def _check_beside(state: SolverState, land: Landscape, top: Summit) -> None:
    """A table of the trials to each side."""
    size = abs(top.place) or min(land.limits.high - land.limits.low, 1.0)
    places = [top.place]
    for side in (-1, 1):
        beside = (float(f"{(top.place + side * share * size) / land.place(0).unit.size:.4g}") for share in _ASIDE)
        usable = (each * land.place(0).unit.size for each in beside)
        inside = (each for each in usable if land.limits.admitted(each) is not None)
        places += islice((each for each in inside if land.height(each) > -math.inf), 1)
    rows = [(land.place(place), land.value(place)) for place in sorted(places)]
    table = Grid((symbol_of(land.unknown), symbol_of(land.target)), rows)
    state.attach(state.remark(say("beside", **_words(land)), (table,), [land.unknown]), [land.unknown])
