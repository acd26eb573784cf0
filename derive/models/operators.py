"""The entries of `laws` that call on a shared operator: a `linear` system, its conditioning, or `polygons` to close."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, get_args

from derive.errors import Refusal
from derive.models.keys import Keys, say
from derive.models.laws import bindings_of
from derive.models.rows import shape_named
from derive.models.scope import Rule, Scope
from derive.models.steps import Lines, names_in, read_slips
from derive.models.texts import TEXT_KEYS, optional_sentence
from derive.operators import linear, matrices, polygons
from derive.operators.polygon_sides import Side
from derive.planner.sheet import Sheet
from derive.relations.law import Law, Relation


def _relation(law: Law, scope: Scope) -> Relation:
    return scope.sheet.relation(law, **bindings_of(law, scope))


def _method_laws(keys: Keys, key: str, file: str, names: tuple[str, ...]) -> None:
    """An operator's own laws join the model's."""
    if names[0] not in keys.tables["laws"]:
        raise keys.wrong(key, say("needs_import", name=file))
    for name in names:
        keys.law(key, name)


def _read_dependent(keys: Keys) -> Callable[[Scope, list[str], str], Refusal]:
    """The refusal for equations that fix nothing: that of the group which `dependent` names, if it has one."""
    block = keys.holding("laws", list(keys.texts("dependent"))).block()

    def refusal(scope: Scope, names: list[str], rows: str) -> Refusal:
        try:
            block(scope)
        except Refusal as own:
            return own
        return Refusal("underdetermined", say("dependent", names=names), [rows])

    return refusal


def read_linear(keys: Keys) -> Rule:
    """The law holds once in each of the rows that it is `over`, and is solved `for` these quantities in all theirs."""
    keys.only(
        "linear", "over", "for", "method", "general", "single", "tag", "invites", "slips", "dependent", *TEXT_KEYS
    )
    law, unknowns, text = keys.law("linear", keys.text("linear")), keys.quantities("for"), optional_sentence(keys)
    if not unknowns:
        raise keys.wrong("", say("missing_key", name="for"))
    rows = shape_named(keys, "over", keys.text("over")).name
    single = keys.law("single", keys.text("single")) if "single" in keys else None
    options: dict[str, Any] = {
        "general": [keys.law("general", name).name for name in keys.texts("general")],
        "method": keys.word("method", get_args(linear.Method), "cramer"),
        "slips": [
            keys.listed("invites", "slips", keys.holding("invites", slip).word("invites", linear.SLIPS))
            for slip in keys.texts("invites")
        ],
        "tag": keys.text("tag", ""),
    }
    keys.maths("tag", options["tag"])
    _method_laws(keys, "linear", "mechanics.linear", linear.LAWS[options["method"]])
    dependent = _read_dependent(keys)

    def gather(scope: Scope) -> Lines:
        """The equations; and last, for one alone with one unknown, the law that gives it."""
        places = list(scope.each(rows))
        own = [place for first in places for name in unknowns for place in first.everywhere(name)]
        lone = [(single, bindings_of(single, own[0]))] if single and len(own) == 1 else []
        return [*((law, bindings_of(law, place)) for place in places), *lone]

    as_worked = read_slips(keys, gather)

    def offer(scope: Scope) -> None:
        names, count = [name for each in unknowns for name in scope.names(each)], scope.count(rows)
        refusal, worked = dependent(scope, names, rows), as_worked(scope)

        def solve(sheet: Sheet) -> None:
            relations = [sheet.relation(each, **bindings) for each, bindings in worked(sheet)]
            system = linear.LinearSystem(
                relations[:count], names, single=next(iter(relations[count:]), None), **options
            )
            system.solve(sheet, text.in_solution(scope, "symbol", sheet) if text else law.reason, refusal)

        needs = [scope.sheet.same_as(name) for name in names_in(gather(scope)) if name not in names]
        if names and count:
            scope.sheet.procedure(names, needs, solve)

    return offer


def read_condition_number(keys: Keys) -> Rule:
    """Of a quantity of rows across two sets, as a matrix. The text is for a matrix of one column."""
    keys.only("condition_of", "over", "dependent", *TEXT_KEYS)
    entry, text = keys.quantity("condition_of", keys.text("condition_of")), optional_sentence(keys)
    rows, dependent = shape_named(keys, "over", keys.text("over")).name, _read_dependent(keys)
    _method_laws(keys, "condition_of", "mechanics.linear", matrices.LAWS)

    def offer(scope: Scope) -> None:
        name, matrix = scope.own("condition_number"), matrices.Matrix([row.column(entry) for row in scope.each(rows)])
        refusal, phrase = dependent(scope, [name], rows), text.in_solution(scope, "symbol") if text else None

        def work(sheet: Sheet) -> None:
            if matrices.is_singular(sheet, matrix.rows):
                raise refusal
            if matrix.rows[0][1:]:
                matrices.condition_number(sheet, name, matrix)
            else:
                sheet.decide(name, 1, phrase or say("this_is_so"))

        scope.sheet.procedure([name], scope.names(entry), work)

    return offer


def read_polygons(keys: Keys) -> Rule:
    """Whatever the rows leave out of `size`, `angle` and `position` is found, so that the laws in `closing` hold."""
    keys.only("polygons", "closing", "size", "blames")
    rows = shape_named(keys, "polygons", keys.text("polygons")).name
    laws = tuple(keys.law("closing", name).name for name in keys.texts("closing"))
    if len(laws) not in (1, 2):
        raise keys.wrong("closing", say("needs_closing"))
    product = keys.law("size", keys.text("size")) if "size" in keys else None
    blames = [keys.given_name("blames", name) for name in keys.texts("blames")]
    _method_laws(keys, "polygons", "mechanics.polygons", polygons.LAWS)

    def offer(scope: Scope) -> None:
        sides = tuple(
            Side(
                place.within[-1].key,
                place.own("size"),
                place.own("angle"),
                place.own("position"),
                _relation(product, place) if product else None,
            )
            for place in scope.each(rows)
        )
        if sides:
            polygons.Polygons(sides, laws, (rows, *blames), scope.setup.unit_of("lever")).add_to(scope.sheet)

    return offer
