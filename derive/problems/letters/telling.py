"""Readying a result for its solution in letters: the symbols, the assumptions, and keeping the stand-ins out."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import sympy

from derive.formulas.tidying import factored
from derive.formulas.tree import ZERO, Node, node, substituted, walk
from derive.planner.facts import Description, Reason, WorkingNote
from derive.planner.fillers import Formula, Grid, references
from derive.planner.lettering import Letter, Lettering
from derive.planner.result import Result
from derive.problems.letters.composing import Composer, is_number, is_same
from derive.problems.letters.givens import LetteredGivens, say, typed_path
from derive.problems.letters.validity import Inequality
from derive.quantities.measure import Measure
from derive.relations.quantity import Quantity
from derive.relations.symbols import as_seen, with_tilde
from derive.text.phrases import Phrase, verbatim

_LONGEST_PRINTED = 44


def for_printing(tree: Node) -> Node:
    """A letter may bear a quantity's name, so among the result's quantities it goes by one of its own."""
    return substituted(tree, {name: node(f"({name})") for name in tree.names})


def is_printable(tree: Node) -> bool:
    return sum(part.op in ("name", "measure") for part in walk(tree)) <= _LONGEST_PRINTED


def with_letters_as_symbols(result: Result, givens: LetteredGivens, letters: Mapping[str, Letter]) -> Result:
    """A given that is just a letter is written as that letter. Whatever else had that symbol gets a tilde."""
    homes = {path: letters[name].symbol for name in letters for path in givens.homes(name)}
    typed = {as_seen(letter.symbol) for name, letter in letters.items() if name not in givens.own}
    general = {name: result.catalogue.quantity(name) for name in result.catalogue.tables["quantities"] if typed}
    changes: dict[str, Quantity] = {}
    for name, quantity in {**general, **result.quantities}.items():
        if name in result.values and (path := typed_path(result, name)) in homes:
            changes[name] = replace(quantity, symbol=homes[path])
        elif as_seen(quantity.symbol) in typed:
            changes[name] = replace(quantity, symbol=with_tilde(quantity.symbol))
    for name, letter in letters.items():
        changes[f"({name})"] = Quantity(f"({name})", letter.symbol, verbatim(name), letter.unit)
    return replace(result.restated(changes), inner=result.inner.union(changes.keys() - result.quantities.keys()))


def without_asides(result: Result, moving: set[str]) -> Result:
    """Without the remarks on how a value came out, as that a rim is slow enough: in letters there is no telling."""
    grounds = result.grounds(result.asked)

    def is_aside(handle: Reason) -> bool:
        if handle in grounds or not result.has(handle):
            return False
        finding = result.finding(handle)
        is_remark = isinstance(finding, WorkingNote) or isinstance(finding.value, (bool, str))
        return is_remark and not moving.isdisjoint(result.ancestors([handle]))

    attached = {key: tuple(each for each in more if not is_aside(each)) for key, more in result.attached.items()}
    return replace(result, attached=MappingProxyType(attached))


def _measures(filler: Any) -> Iterator[Measure]:
    if isinstance(filler, Measure):
        yield filler
    elif isinstance(filler, (Phrase, Grid)):
        yield from _measures(
            list(filler.fillers.values()) if isinstance(filler, Phrase) else [filler.header, filler.rows]
        )
    elif isinstance(filler, (list, tuple)):
        for item in filler:
            yield from _measures(item)


def _quoted_values(result: Result) -> set[float | complex]:
    findings = [result.finding(handle) for handle in result.order]
    steps = {each.step for each in findings if each.step}
    texts = [[each.text, each.shows] for each in findings] + [[step.text, step.grid] for step in steps]
    texts += [[each.text, each.grid] for each in result.descriptions]
    return {each.value for each in _measures([texts, [quantity.label for quantity in result.quantities.values()]])}


def quoted_numbers(result: Result, others: Sequence[Result], varying: Sequence[str]) -> dict[float | complex, str]:
    """The numbers written into texts that are not the same in the `others`, each with the fact that it is, if any."""
    own = _quoted_values(result)
    changing = own - own.intersection(*map(_quoted_values, others))
    values = {name: result.values[name] for name in varying if is_number(result.values[name])}
    return {number: next((name for name, each in values.items() if is_same(each, number)), "") for number in changing}


def lasting_warnings(result: Result, others: Sequence[Result], varying: frozenset[str]) -> tuple[Phrase, ...]:
    """Those that do not come from the stand-ins."""
    return tuple(
        warning
        for warning in result.warnings
        if varying.isdisjoint(references(warning)) and all(warning in other.warnings for other in others)
    )


def assumptions(
    composer: Composer, inequalities: Sequence[Inequality], letters: Mapping[str, Letter]
) -> dict[tuple[Node, Node], bool]:
    """Each as its greater and its lesser side, with whether it is a choice.

    The algebra takes a letter to have its stand-in's sign, which must be said if it could have the other.
    """
    found: dict[tuple[Node, Node], bool] = {}
    for each in inequalities:
        names = dict.fromkeys((*each.greater.tree.names, *each.lesser.tree.names))
        signed = {name: letters[name].stand_in for name in names if letters[name].range.low < 0}
        signs = [
            (node(name), ZERO)[:: 1 if value > 0 else -1] for name, value in signed.items() if isinstance(value, float)
        ]
        for sides in (*signs, *_simplified(composer, each)):
            found[sides[0], sides[1]] = found.get((sides[0], sides[1]), False) or each.is_choice
    return {sides: is_choice for sides, is_choice in found.items() if not _is_implied(sides, found, letters)}


def _is_implied(
    sides: tuple[Node, Node], stated: Mapping[tuple[Node, Node], bool], letters: Mapping[str, Letter]
) -> bool:
    """That x is positive goes without saying where a x > b is stated, and a and b are positive."""
    letter, zero = sides
    for (greater, lesser), is_choice in stated.items() if letter.op == "name" and zero == ZERO else ():
        is_factor = letter == greater or (greater.op == "product" and letter in greater.args)
        is_plain = all(part.op not in ("negative", "call") for side in (greater, lesser) for part in walk(side))
        others = [name for name in (*greater.occurrences, *lesser.occurrences) if name != letter.name]
        are_positive = all(letters[name].range.low >= 0 or (node(name), ZERO) in stated for name in others)
        if is_factor and is_plain and are_positive and lesser != ZERO and letter.name not in lesser.names:
            return is_choice or not stated[sides]
    return False


def _simplified(composer: Composer, inequality: Inequality) -> Iterator[tuple[Node, Node]]:
    """A condition for each factor of the difference whose sign is in doubt, written with no minus signs."""
    greater, lesser, typesetter = inequality.greater, inequality.lesser, composer.typesetter
    for factor in sympy.Mul.make_args(factored(greater.expression - lesser.expression)):
        base, exponent = factor.as_base_exp()
        base = base.args[0] if base.func in (sympy.asin, sympy.atan) else base
        is_certain = base.is_positive or base.is_negative or not typesetter.has_letters(base)
        if exponent.is_Integer and exponent % 2 and not is_certain:
            yield typesetter.sides(base if typesetter.value(base) > 0 else -base, greater.has_data or lesser.has_data)


def _worded(greater: Node, lesser: Node) -> Phrase:
    left, right = (Formula((for_printing(side),)) for side in (greater, lesser))
    return say("greater", left=left, right=right) if greater.names else say("less", left=right, right=left)


def told_in_letters(
    result: Result, lettering: Lettering, assumed: Mapping[tuple[Node, Node], bool], has_units: bool
) -> Result:
    """What chooses a case is stated with the question too, and all that is assumed closes the working."""
    conditions = [_worded(*sides) for sides in assumed]
    chosen = [each for each, is_choice in zip(conditions, assumed.values(), strict=True) if is_choice]
    conventions = [say("assume", conditions=chosen)] * bool(chosen) + [say("in_si")] * has_units
    words = {name for name, value in result.values.items() if isinstance(value, str)}
    result = replace(
        result,
        lettering=replace(lettering, conditions=tuple(assumed), assumptions=tuple(conditions)),
        descriptions=(*result.descriptions, *(Description(text, when=result.asked) for text in conventions)),
        # A figure still says which kind of machine it is, but the letters must be named in the data.
        pictures=tuple(
            replace(each, covers=tuple(filter(words.__contains__, each.covers))) for each in result.pictures
        ),
    )
    if not conditions:
        return result
    note, last = WorkingNote(say("holds_if", conditions=conditions), needs=result.asked), result.asked[-1]
    attached = {**result.attached, last: (*result.attached.get(last, ()), note)}
    return replace(result, order=(*result.order, note), attached=MappingProxyType(attached))
