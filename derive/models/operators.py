"""The entries of `laws` that call on a shared operator: a `linear` system, or `polygons` to close."""

from __future__ import annotations

from typing import Any, get_args

from derive.errors import Refusal
from derive.models.keys import Keys, say
from derive.models.laws import bindings_of
from derive.models.rows import shape_named
from derive.models.scope import Rule, Scope
from derive.models.texts import TEXT_KEYS, optional_sentence
from derive.operators import linear, polygons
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


def read_linear(keys: Keys) -> Rule:
    """The law holds once in each of the rows that it is `over`, and is solved `for` these quantities in all theirs."""
    keys.only("linear", "over", "for", "method", "general", "single", "tag", "slips", "dependent", *TEXT_KEYS)
    law, unknowns, text = keys.law("linear", keys.text("linear")), keys.quantities("for"), optional_sentence(keys)
    if not unknowns:
        raise keys.wrong("", say("missing_key", name="for"))
    rows = shape_named(keys, "over", keys.text("over")).name
    single = keys.law("single", keys.text("single")) if "single" in keys else None
    options: dict[str, Any] = {
        "general": [keys.law("general", name).name for name in keys.texts("general")],
        "method": keys.word("method", get_args(linear.Method), "cramer"),
        "slips": [keys.holding("slips", slip).word("slips", linear.SLIPS) for slip in keys.texts("slips")],
        "tag": keys.text("tag", ""),
    }
    keys.maths("tag", options["tag"])
    _method_laws(keys, "linear", "mechanics.linear", linear.LAWS[options["method"]])
    dependent = keys.holding("laws", list(keys.texts("dependent"))).block()

    def offer(scope: Scope) -> None:
        places = list(scope.each(rows))
        relations = [_relation(law, place) for place in places]
        names = [place.own(name) for name in unknowns for place in scope.everywhere(name)]
        is_single = len(relations) == len(names) == 1
        lone = _relation(single, places[0].everywhere(unknowns[0])[0]) if single and is_single else None
        system = linear.LinearSystem(relations, names, single=lone, **options)
        refusal = Refusal("underdetermined", say("dependent", names=names), [rows])
        try:
            dependent(scope)
        except Refusal as own:
            refusal = own

        def solve(sheet: Sheet) -> None:
            system.solve(sheet, text.in_solution(scope, "symbol", sheet) if text else law.reason, refusal)

        needs = dict.fromkeys(name for relation in relations for name in relation.names if name not in names)
        scope.sheet.procedure(names, needs, solve)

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
