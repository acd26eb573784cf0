"""Conditions: on what a problem gives and asks, which is known at once, and on values, which may come later."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import permutations
from typing import Any

from derive.errors import Refusal, suggestion
from derive.formulas.calculator import calculate
from derive.formulas.parser import IN_LAWS
from derive.formulas.tree import Node, node, walk
from derive.models.keys import Keys, say
from derive.models.scope import Scope
from derive.planner.sheet import Formula, Sheet
from derive.quantities.units import unit
from derive.text.inline import Math

TRUE, FALSE = Node("logic", (), "and"), Node("logic", (), "or")
_ON_THE_PROBLEM = ("given", "asked", "mentioned", "wanted", "known", "curve")
_ON_UNITS = ("written_in", "measured_in")
_FUNCTIONS = {
    **IN_LAWS,
    **dict.fromkeys(_ON_THE_PROBLEM, (1, 100)),
    **{"count": (1, 1), "slipped": (1, 1), "near": (2, 3), "whole": (1, 2)},
    **{"written_in": (2, 100), "measured_in": (2, 2)},
}
_ORDER: dict[str, Callable[[Any, Any], bool]] = {
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"==": operator.eq, "!=": operator.ne},
}
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
_SIGNS = {"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne"}
# A value that meets its limit exactly must not pass it by a rounding error.
_ROUNDING = 1e-12
_MOST_WITHOUT_UNIT = {"deg": 0, "rev": 0, "%": 1}

Lookup = Callable[[str], Any]


def read_condition(keys: Keys, key: str) -> Node:
    """With the topic's named conditions written out. A key that is absent always holds."""
    return _checked(keys, key, keys.parsed(key, _FUNCTIONS)) if key in keys else TRUE


def _checked(keys: Keys, key: str, tree: Node) -> Node:
    if tree.op == "logic":
        return Node("logic", tuple(_checked(keys, key, arg) for arg in tree.args), tree.name)
    if tree.op == "name":
        return _named(keys, key, tree.name)
    if tree.op == "call" and tree.name in (*_ON_THE_PROBLEM, "slipped"):
        _check_arguments(keys, key, tree)
    elif tree.op == "call" and tree.name in _ON_UNITS:
        keys.listed(key, "quantities", tree.args[0].name)
        with keys.at(key):
            for word in tree.args[1:]:
                unit(word.name)
    elif tree.op == "compare" and any(side.op == "word" for side in tree.args):
        _check_word(keys, key, tree)
    elif tree.op == "compare" or (tree.op == "call" and tree.name in ("near", "whole")):
        _check_numbers(keys, key, tree)
    else:
        raise keys.wrong(key, say("needs_condition"))
    return tree


def _named(keys: Keys, key: str, name: str) -> Node:
    if name in ("true", "false"):
        return TRUE if name == "true" else FALSE
    if name == "anything_asked":
        return Node("logic", (Node("call", (), "asked_nothing"),), "not")
    if name in keys.tables["conditions"]:
        if name not in keys.contents.conditions:
            with keys.opened("conditions", name) as conditions:
                keys.contents.conditions[name] = read_condition(conditions, name)
        return keys.contents.conditions[name]
    flags = [each for each, entry in keys.tables["quantities"].items() if entry.get("form") == "boolean"]
    if name.partition(".")[0] not in flags:
        raise keys.wrong(key, say("not_a_flag", name=name, hint=suggestion(name, [*keys.tables["conditions"], *flags])))
    return node(name)


def _check_arguments(keys: Keys, key: str, tree: Node) -> None:
    for arg in tree.args:
        if arg.op != "name":
            raise keys.wrong(key, say("needs_names", function=tree.name))
        if tree.name == "slipped":
            keys.listed(key, "slips", arg.name)
        else:
            keys.given_name(key, arg.name)


def _check_word(keys: Keys, key: str, tree: Node) -> None:
    name, word = sorted(tree.args, key=lambda side: side.op == "word")
    if name.op != "name" or tree.name not in ("==", "!="):
        raise keys.wrong(key, say("word_compared"))
    if name.name == "row":
        options = [member for shape in keys.tables["rows"].values() for member in shape.get("members", ())]
    elif name.name in keys.bound:
        return
    else:
        options = list(keys.contents.catalogue.quantity(keys.quantity(key, name.name).partition(".")[0]).options)
    if word.name not in options:
        raise keys.wrong(key, say("not_an_option", word=word.name, name=name.name, hint=suggestion(word.name, options)))


def read_numbers(keys: Keys, key: str) -> Node:
    """A formula, which may count rows."""
    tree = keys.parsed(key, _FUNCTIONS)
    _check_numbers(keys, key, Node("call", (tree,), "whole"))
    return tree


def _check_numbers(keys: Keys, key: str, tree: Node) -> None:
    def counted(part: Node) -> Node:
        if part.op == "call" and part.name == "count":
            keys.listed(key, "rows", part.args[0].name)
            return node(2)
        if part.op in ("compare", "logic", "word") or (part.op == "call" and part.name not in IN_LAWS):
            raise keys.wrong(key, say("needs_formula"))
        return replace(part, args=tuple(map(counted, part.args)))

    sides = [counted(arg) for arg in tree.args]
    if tree.op == "compare":
        _refuse_bare_option(keys, key, sides)
    forms = {
        keys.tables["quantities"].get(keys.quantity(key, name).partition(".")[0], {}).keys() & {"options"} == set()
        for side in sides
        for name in side.names
    }
    if False in forms and not (tree.name in ("==", "!=") and len(forms) == 1 and {s.op for s in sides} == {"name"}):
        raise keys.wrong(key, say("word_compared"))
    if len(sides) > 1:
        keys.same_dimensions(key, sides[0], sides[1])
        _refuse_bare_number(keys, key, sides[0], sides[1])
        _refuse_bare_number(keys, key, sides[1], sides[0])


def _refuse_bare_option(keys: Keys, key: str, sides: list[Node]) -> None:
    declared = keys.tables["quantities"]
    for word, option in permutations([side.name for side in sides if side.op == "name"], 2):
        if option not in (*declared, *keys.bound) and option in declared.get(word, {}).get("options", ()):
            raise keys.wrong(key, say("option_needs_quotes", name=word, word=option))


def _refuse_bare_number(keys: Keys, key: str, number: Node, other: Node) -> None:
    """Dimensions cannot show that the 360 of `wrap < 360` would be radians, or the 90 of `efficiency > 90` 9000 %."""
    number = number.args[0] if number.op == "negative" else number
    if number.op != "number":
        return
    for name in _terms(other):
        shown = "" if name in keys.bound else str(keys.unit_of(name))
        if float(number.name) > _MOST_WITHOUT_UNIT.get(shown, math.inf):
            raise keys.wrong(key, say("bare_number", number=number.name, unit=shown))


def _terms(tree: Node) -> Iterator[str]:
    """The names that have the unit of the whole."""
    if tree.op == "name":
        yield tree.name
    elif tree.op in ("sum", "negative") or (tree.op == "call" and tree.name in ("abs", "sum", "min", "max")):
        yield from (name for arg in tree.args for name in _terms(arg))


def in_problem(tree: Node, scope: Scope) -> Node:
    """The condition over the sheet's names, with all that is settled by the problem's shape taken out."""
    if tree.op == "logic":
        return _joined(tree, (in_problem(arg, scope) for arg in tree.args))
    if tree.op == "call" and tree.name == "slipped":
        return TRUE if scope.sheet.slipped(tree.args[0].name) else FALSE
    if tree.op == "call" and tree.name in (*_ON_THE_PROBLEM, "asked_nothing", *_ON_UNITS):
        return TRUE if _of_problem(tree.name, [arg.name for arg in tree.args], scope) else FALSE
    if tree.op == "compare" and "row" in tree.names and any(side.op == "word" for side in tree.args):
        is_there = any(row.key == side.name for row in scope.within[-1:] for side in tree.args if side.op == "word")
        return TRUE if is_there == (tree.name == "==") else FALSE
    if tree.op == "name":
        return scope.tree(tree.name)
    sides = [counted(arg, scope) for arg in tree.args]
    if tree.op == "compare" and all(side.op == "number" for side in sides):
        return TRUE if _ORDER[tree.name](*(float(side.name) for side in sides)) else FALSE
    return Node(tree.op, tuple(map(scope.formula, sides)), tree.name)


def counted(tree: Node, scope: Scope) -> Node:
    if tree.op == "call" and tree.name == "count":
        return node(scope.count(tree.args[0].name))
    return Node(tree.op, tuple(counted(arg, scope) for arg in tree.args), tree.name) if tree.args else tree


def _of_problem(test: str, names: list[str], scope: Scope) -> bool:
    if test == "asked_nothing":
        return not scope.sheet.asked
    if test == "written_in":
        return scope.setup.unit_of(names[0]) in map(unit, names[1:])
    if test == "measured_in":
        return scope.setup.unit_of(names[0]).dimension == unit(names[1]).dimension
    return any(_is(test, name, scope) for name in names)


def _joined(tree: Node, parts: Iterator[Node]) -> Node:
    if tree.name == "not":
        return opposite(next(parts))
    neutral, deciding = (TRUE, FALSE) if tree.name == "and" else (FALSE, TRUE)
    kept = []
    for part in parts:
        if part.op == "logic" and part == deciding:
            return deciding
        kept += [part] if part.op != "logic" or part != neutral else []
    return kept[0] if len(kept) == 1 else Node("logic", tuple(kept), tree.name)


def all_of(*parts: Node) -> Node:
    return _joined(TRUE, iter(parts))


def opposite(tree: Node) -> Node:
    if tree.op == "compare":
        return Node("compare", tree.args, _OPPOSITE[tree.name])
    if tree.op != "logic":
        return Node("logic", (tree,), "not")
    if tree.name == "not":
        return tree.args[0]
    return Node("logic", tuple(map(opposite, tree.args)), "or" if tree.name == "and" else "and")


def _is(test: str, quantity: str, scope: Scope) -> bool:
    sheet = scope.sheet
    if test == "curve":
        return sheet.data[scope.name(quantity)].is_list
    if test == "known":
        names = [name for place in scope.everywhere(quantity) for name in place.tree(quantity).names]
        scope.setup.read(names)
        return all(sheet.peek(name) is not None for name in names)
    name = scope.name(quantity)
    is_asked = scope.setup.is_asked(name) or (test == "wanted" and not sheet.asked)
    if test == "asked" or (test != "given" and is_asked):
        return is_asked
    if scope.setup.is_given(name):
        return True
    return any(scope.setup.is_given(place.name(quantity)) for place in scope.everywhere(quantity) if place is not scope)


def truth(tree: Node, value: Lookup, tolerance: float) -> bool | None:
    """Of a condition over the sheet's names. None while it hangs on a value that is not known."""
    if tree.op == "logic":
        if tree.name == "not":
            return None if (inner := truth(tree.args[0], value, tolerance)) is None else not inner
        deciding, is_open = tree.name == "or", False
        for arg in tree.args:
            if (outcome := truth(arg, value, tolerance)) is deciding:
                return deciding
            is_open |= outcome is None
        return None if is_open else not deciding
    values = {name: value(name) for name in tree.names}
    if any(each is None for each in values.values()):
        return None
    if tree.op == "name":
        return bool(values[tree.name])
    try:
        sides = [arg.name if arg.op == "word" else calculate(arg, values) for arg in tree.args]
        return _compared(tree.name, sides, tolerance)
    except (ArithmeticError, TypeError, ValueError):
        return False


def _compared(test: str, sides: list[Any], tolerance: float) -> bool:
    if test == "whole":
        return bool(abs(sides[0] - round(sides[0])) <= (sides[1] if len(sides) > 1 else tolerance * abs(sides[0])))
    first, second, *share = sides
    if isinstance(first, (str, bool)):
        return _ORDER[test](first, second)
    gap, size = abs(first - second), max(abs(first), abs(second))
    if test == "near":
        return bool(gap <= (share[0] if share else tolerance) * size)
    return _ORDER[test](0, 0) if gap <= _ROUNDING * size and math.isfinite(gap) else _ORDER[test](first, second)


def so_far(tree: Node, scope: Scope) -> bool | None:
    """Of a condition over the sheet's names, by what is known at this point of setting up.

    A word or flag that is neither given nor a verdict will never have a value. It is asked for, unless it is
    `optional`, and then it is none of its options. A survey knows only the words.
    """
    sheet, setup = scope.sheet, scope.setup

    def value(name: str) -> Any:
        setup.read([name])
        like = setup.homes[name][1] if name in setup.homes else name.partition(".")[0]
        quantity = sheet.quantity(name) if sheet.is_declared(name) else sheet.catalogue.quantity(like)
        is_word = quantity.form in ("word", "boolean") and like not in setup.verdicts
        if setup.ledger.is_survey and not is_word:
            return None
        if (found := sheet.peek(name)) is not None or not is_word:
            return found
        if sheet.catalogue.tables["quantities"][like].get("optional"):
            return ""
        options = ("true", "false") if quantity.form == "boolean" else quantity.options
        raise Refusal("underdetermined", say("word_missing", name=name, options=", ".join(options)), [name])

    return truth(tree, value, sheet.tolerance)


def holds_now(tree: Node, scope: Scope) -> bool:
    return tree is TRUE or bool(so_far(in_problem(tree, scope), scope))


def worked_out(tree: Node, sheet: Sheet) -> bool | None:
    """Of a condition over the sheet's names, with the planner set to work on what it needs."""
    return truth(tree, sheet.get, sheet.tolerance)


def has_inequality(tree: Node) -> bool:
    return any(part.op == "compare" and part.name not in ("==", "!=") for part in walk(tree))


def comparisons(tree: Node) -> Iterator[Node]:
    """Those that must all hold if the condition does."""
    if tree.op == "compare":
        yield tree
    elif tree.op == "logic" and tree.name == "and":
        yield from (each for arg in tree.args for each in comparisons(arg))


def in_words(tree: Node, sheet: Sheet) -> Any:
    """A condition over the sheet's names, to fill a phrase."""
    if tree.op == "logic" and tree.name != "not" and tree.args:
        first, *others = (in_words(arg, sheet) for arg in tree.args)
        for other in others:
            first = say(tree.name, one=first, other=other)
        return first
    name = next((part.name for part in walk(tree) if part.op == "name"), "")
    quantity = sheet.quantities.get(name)
    if quantity and quantity.form in ("word", "boolean"):
        word = next((side.name for side in tree.args if side.op == "word"), None)
        what = quantity.options[word] if word else say("true")
        return say("is_not" if tree.name in ("not", "!=") else "is", name=quantity.label, what=what)
    if tree.op != "compare":
        return say("this_case")
    return Formula(tree.args[:1]), " ", Math(_SIGNS.get(tree.name, tree.name)), " ", Formula(tree.args[1:])
