"""`[curves.NAME]`: a curve that a problem gives as points, and what is read off it."""

from __future__ import annotations

from derive.formulas.tree import node
from derive.models.input_shapes import InputShape
from derive.models.keys import Keys, say
from derive.models.scope import Rule, Scope
from derive.models.texts import TEXT_KEYS, optional_sentence
from derive.operators.curves import CurveLaws
from derive.operators.curves.given import RESULTS, use_curve


def read_curve(keys: Keys) -> Rule:
    keys.only("curve")
    key = keys.listed("curve", "curves", keys.text("curve"))
    with keys.opened("curves", key) as curves:
        own = curves.within(key)
        own.only("x", "y", "laws", *RESULTS, *TEXT_KEYS)
        likes = {"x": _number(own, "x", own.text("x")), "y": _number(own, "y", own.text("y", key))}
        names = likes | {role: _number(own, role, own.text(role)) for role in RESULTS if role in own}
        for role in RESULTS.keys() & names.keys():
            own.same_dimensions(role, node(names[role]), RESULTS[role](node(likes["x"]), node(likes["y"])))
        kind, text = _kind(own), optional_sentence(own)
    keys.contents.inputs[key] = say("curve_input", **likes)
    constant = key if likes["y"] == key else ""
    keys.contents.implied_shapes[key] = InputShape(constant, curve=((likes["x"],), (likes["y"],)))

    def use(scope: Scope) -> None:
        declared = {role: scope.setup.declare(scope.name(name)) for role, name in names.items()}
        laws = CurveLaws(scope.sheet, kind, likes | {"area": names.get("area") or names.get("area_to_x", "")})
        use_curve(scope.sheet, laws, key, declared, text.in_solution(scope, "symbol") if text else None)

    return use


def _number(keys: Keys, key: str, name: str) -> str:
    if keys.contents.catalogue.quantity(keys.listed(key, "quantities", name)).form != "number":
        raise keys.wrong(key, say("needs_plain_number", name=name))
    return name


def _kind(keys: Keys) -> str:
    """The entry of `[curve_laws]` that works it, if plain geometry will not do."""
    if "laws" not in keys:
        return ""
    kind = keys.word("laws", keys.tables["curve_laws"])
    for law in keys.tables["curve_laws"][kind].get("laws", {}).values():
        keys.law("laws", law)
    return kind
