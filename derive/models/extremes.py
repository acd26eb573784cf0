"""An entry of `laws` that finds the `greatest` or `least` value of a quantity, while another runs over an interval."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial

from derive.errors import Refusal
from derive.formulas.calculator import calculate
from derive.formulas.tree import Node, node, substituted
from derive.models.dependence import Sweep, SweptPoint, say
from derive.models.keys import Keys
from derive.models.scope import Rule, Scope
from derive.models.setup import AppliedLaw
from derive.models.texts import TEXT_KEYS, Sentence, optional_sentence
from derive.operators.extremes import Peak, Unbounded, greatest
from derive.planner.sheet import Formula, Sheet, symbol_of
from derive.quantities.measure import Measure
from derive.relations.law import Law
from derive.relations.quantity import SIGNED

_MARK = r"\mathrm{m}"


@dataclass(frozen=True)
class _Extreme:
    """`kind` is `greatest` or `least`. `where` may be empty."""

    kind: str
    function: Node
    variable: str
    ends: tuple[Node, Node]
    gives: str
    where: str
    text: Sentence | None
    ignoring: tuple[str, ...]


def read_number(keys: Keys, key: str) -> str:
    """The name of a quantity that is a real number."""
    name = keys.quantity(key, keys.text(key))
    if name not in keys.bound and keys.contents.catalogue.quantity(name).form not in ("number", "integer"):
        raise keys.wrong(key, say("needs_number", name=name))
    return name


def read_like(keys: Keys, key: str, like: Node) -> Node:
    """A formula of real numbers, with the same dimension."""
    tree = keys.formula(key)
    for name in tree.names:
        read_number(keys.holding(key, name), key)
    keys.same_dimensions(key, like, tree)
    return tree


def read_interval(keys: Keys, variable: str) -> tuple[Node, Node]:
    """`from` and `to`. An angle needs its unit: a bare 180 would be radians."""
    keys = keys if "from" in keys else replace(keys, table={**keys.table, "from": 0})
    low, high = (read_like(keys, key, node(variable)) for key in ("from", "to"))
    for key, end in (("from", low), ("to", high)):
        if variable in end.names:
            raise keys.wrong(key, say("end_varies", name=variable))
        is_bare = end.op == "number" and float(end.name) and variable not in keys.bound
        if is_bare and keys.unit_of(variable).size != 1:
            raise keys.wrong(key, say("needs_unit", number=end.name, unit=str(keys.unit_of(variable))))
    return low, high


def read_ignoring(keys: Keys) -> tuple[str, ...]:
    return tuple(keys.listed("ignoring", "laws", name) for name in keys.texts("ignoring"))


def read_extreme(keys: Keys) -> Rule:
    kind = "greatest" if "greatest" in keys else "least"
    keys.only(kind, "over", "from", "to", "gives", "where", "ignoring", *TEXT_KEYS)
    gives, variable = read_number(keys, "gives"), read_number(keys, "over")
    where = read_number(keys, "where") if "where" in keys else ""
    if where:
        keys.same_dimensions("where", node(variable), node(where))
    function = read_like(keys, kind, node(gives))
    results = [gives, *filter(None, [where])]
    if gives == where or not {variable, *function.names}.isdisjoint(results):
        raise keys.wrong("", say("needs_own_names"))
    ends, text, ignoring = read_interval(keys, variable), optional_sentence(keys), read_ignoring(keys)

    def offer(scope: Scope) -> None:
        low, high = (scope.declared(scope.formula(end)) for end in ends)
        names = scope.own(gives), where and scope.own(where)
        extreme = _Extreme(kind, scope.formula(function), scope.name(variable), (low, high), *names, text, ignoring)
        scope.setup.ledger.last_jobs.append(partial(_offer, extreme, scope))

    return offer


def declare_constants(sweep: Sweep, names: tuple[str, ...], scope: Scope) -> list[str]:
    constants = sweep.constants(names)
    for name in constants:
        with suppress(Refusal):
            scope.setup.declare(name)
    return constants


def _offer(extreme: _Extreme, scope: Scope) -> None:
    """What only a later case needs, as the return of a cam, is not waited for unless it is the unknown."""
    sheet, gives = scope.sheet, list(filter(None, (extreme.gives, extreme.where)))
    try:
        sweep = Sweep.of(scope, extreme.variable, extreme.ignoring)
    except Refusal as refusal:
        return sheet.refuse(gives, refusal)
    asked = [name for name in declare_constants(sweep, extreme.function.names, scope) if name in sheet.asked]
    ends = (name for end in extreme.ends for name in end.names)
    needs = dict.fromkeys(map(sheet.same_as, (*sweep.constants(extreme.function.names, True), *asked, *ends)))
    sheet.procedure(gives, [name for name in needs if name not in gives], partial(_find, extreme, sweep, scope))


def _find(extreme: _Extreme, sweep: Sweep, scope: Scope, sheet: Sheet) -> None:
    held = cache(sheet.value)
    low, high = (float(calculate(end, {name: held(name) for name in end.names})) for end in extreme.ends)
    slips = (slip for use in sweep.dependence.laws for slip in use.law.slips) if sheet.is_replay else ()
    slip = next(filter(sheet.slipped, slips), "")
    unit = sheet.catalogue.quantity(_like(extreme.variable, scope)).unit

    def refusal(why: str, place: float) -> Refusal:
        shown = Measure(place if abs(place) > 1e-6 * (high - low) else 0.0, unit)
        phrase = say(why, name=extreme.gives, variable=extreme.variable, place=shown)
        return Refusal("unphysical", phrase, [extreme.gives])

    def value(place: float) -> float:
        try:
            found = SweptPoint(sweep, place, held, slip).of(extreme.function)
        except Refusal:
            raise
        except (ArithmeticError, TypeError, ValueError):
            found = math.nan
        if not math.isfinite(found):
            raise refusal("no_value_at", place)
        return found if extreme.kind == "greatest" else -found

    if not low < high:
        raise refusal("empty_interval", low)
    try:
        peak = greatest(value, low, high)
    except Unbounded as error:
        raise refusal("unbounded", error.args[0]) from None
    point = SweptPoint(sweep, peak.inside, held, slip)
    point.of(extreme.function)
    _work_at(extreme, _place(extreme, peak, point, scope, sheet), point, scope, sheet)


def _like(name: str, scope: Scope) -> str:
    return scope.setup.homes[name][1] if name in scope.setup.homes else name.partition(".")[0]


def _at_extreme(name: str, extreme: _Extreme, scope: Scope, sheet: Sheet) -> str:
    return sheet.fresh(_like(name, scope), f"{name} for {extreme.gives}", _MARK, default=None, range=SIGNED)


def _place(extreme: _Extreme, peak: Peak, point: SweptPoint, scope: Scope, sheet: Sheet) -> str:
    """Record where the extreme lies, and return that value's name."""
    name = extreme.where or _at_extreme(extreme.variable, extreme, scope, sheet)
    low, high = (Formula((end,)) for end in extreme.ends)
    how = say("at_end" if peak.place != peak.inside else "within", kind=say(extreme.kind))
    text = how(function=Formula((extreme.function,)), variable=symbol_of(extreme.variable), low=low, high=high)
    text = say("led_by", lead=extreme.text.in_solution(scope, "symbol", sheet), rest=text) if extreme.text else text
    needs = [*point.constants, *(each for end in extreme.ends for each in end.names)]
    # The search places a flat top to about eight figures, and the rest would be noise.
    size = sheet.quantity(name).unit.size
    rounded = float(f"{peak.place / size:.7g}") * size
    place = rounded if peak.place == peak.inside and math.isclose(rounded, peak.place, rel_tol=1e-9) else peak.place
    sheet.decide(name, place, text, map(sheet.same_as, needs))
    return name


def _work_at(extreme: _Extreme, place: str, point: SweptPoint, scope: Scope, sheet: Sheet) -> None:
    """Go through the laws that apply there, as for any other value of the variable."""
    names = {extreme.variable: node(place)}

    def there(tree: Node) -> Node:
        for name in tree.names:
            if name in point.used and name not in names:
                work(name, _at_extreme(name, extreme, scope, sheet))
        return substituted(tree, names)

    def work(name: str, result: str) -> None:
        names[name], use = node(result), point.used[name]
        if not isinstance(use, AppliedLaw):
            sheet.equate(result, there(use))
            return
        bound = {each: node(each) for each in use.law.names} | use.bindings
        bindings = {each: there(to) if isinstance(to, Node) else tuple(map(there, to)) for each, to in bound.items()}
        sheet.compute(result, use.law, **bindings)

    if extreme.function.op == "name" and extreme.function.name in point.used:
        return work(extreme.function.name, extreme.gives)
    reason = say("there", kind=say(extreme.kind))
    sheet.compute(extreme.gives, Law("extreme", node(extreme.gives), there(extreme.function), reason, reason))
