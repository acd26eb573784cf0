"""Checking that a derivation can be printed. Whether its lines follow is for `derive.relations.proof` to say."""

from __future__ import annotations

from collections.abc import Collection

from derive.errors import invalid
from derive.files import check_maths
from derive.formulas.parser import parse, parse_equation
from derive.formulas.tree import walk
from derive.models.checking import shapes
from derive.models.checking.quantities import plain_number
from derive.models.checking.shapes import Check, Table, anything, at, check_known, each, say, text
from derive.quantities.units import unit
from derive.relations.catalogue import Catalogue
from derive.relations.derivation import OPERATIONS, STATED, comparisons_in, derivation, principles
from derive.relations.symbols import as_symbol
from derive.text.phrases import LANGUAGES

MOST_LINES = 40
# The key that each operation cannot do without, besides `from`.
_NEEDS = {"differentiate": "rates", "integrate": "over"}


def check_derivation(catalogue: Catalogue, name: str) -> None:
    entry = catalogue.derivations[name]
    check_known(name, catalogue.tables["laws"], "unknown_law")
    keys: dict[str, Check] = {"lines": anything, "symbols": each(_symbol), "units": each(_unit)}
    shapes.check_keys(entry, keys | dict.fromkeys(("each", "phasors", "signed"), shapes.names), "{ lines = [...] }")
    lines = shapes.rows_at(entry, "lines", MOST_LINES)
    if not lines:
        raise invalid(say("needs_rows", key="lines", limit=MOST_LINES))
    for number, line in enumerate(lines, 1):
        with at(f"lines.{number}"):
            _check_line(catalogue, line, number)


def check_wording(catalogue: Catalogue, name: str) -> None:
    """Once the keys of every derivation are known to be sound, since one takes on the conditions of those it cites."""
    entry, proof = catalogue.derivations[name], derivation(catalogue, name)
    lines = entry["lines"]
    letters = {each for line in (proof.lines if proof else ()) for each in line.left.names + line.right.names}
    for letter in sorted(letters - entry.get("symbols", {}).keys() - catalogue.tables["quantities"].keys()):
        check_maths(as_symbol(letter), f"symbols.{letter}")
    for letter in sorted(entry.get("units", {}).keys() & catalogue.tables["quantities"].keys()):
        raise invalid(say("has_a_unit", name=letter)).at(f"units.{letter}")
    for number, line in enumerate(lines, 1):
        with at(f"lines.{number}"):
            shapes.check_own_words(line, [*catalogue.tables["quantities"], *letters, *entry.get("symbols", ())])
            for letter in (*line.get("small", ()), *parse(line.get("provided", "0")).names):
                check_known(letter, sorted(letters), "not_a_letter")


def _check_line(catalogue: Catalogue, line: Table, number: int) -> None:
    keys: dict[str, Check] = {
        **dict.fromkeys((*LANGUAGES, "from"), anything),
        **dict.fromkeys(("law", "equation"), text),
        **dict.fromkeys(("with", "rates", "constant", "values"), each(_expression)),
        **dict.fromkeys(("small", "over"), shapes.names),
        "provided": _condition,
        "by": shapes.one_of(*principles(), *STATED, *OPERATIONS),
    }
    shapes.check_keys(line, keys, "")
    by = "law" if "law" in line else line.get("by", "algebra")
    if by == "law":
        with at("law"):
            check_known(line["law"], catalogue.tables["laws"], "unknown_law")
    if "equation" in line:
        with at("equation"):
            parse_equation(line["equation"])
    elif by in (*STATED, *OPERATIONS):
        raise invalid(say("needs_equation"))
    _check_earlier(line.get("from", []), number, is_needed=by in OPERATIONS)
    if by in _NEEDS and not line.get(_NEEDS[by]):
        raise invalid(say("needs_key", key=_NEEDS[by], by=by))
    if "over" in line and len(line["over"]) != 4:
        raise invalid(say("needs_over"))
    for bound in line.get("over", ()):
        _expression({"over": bound}, "over")
    with at("constant"):
        values = {letter: plain_number(typed) for letter, typed in line.get("values", {}).items()}
        for formula in line.get("constant", {}).values():
            plain_number(formula, values)
    if by == "law" or by in principles():
        general = catalogue.law(line["law"]) if by == "law" else principles()[by]
        for letter in line.get("with", ()):
            with at(f"with.{letter}"):
                check_known(letter, dict.fromkeys(general.left.names + general.right.names), "not_in_equation")


def _check_earlier(lines: object, number: int, is_needed: bool) -> None:
    is_sound = isinstance(lines, list) and all(type(each) is int and 0 < each < number for each in lines)
    if is_needed and lines == []:
        raise invalid(say("needs_grounds"))
    if not is_sound or (lines and not is_needed):
        raise invalid(say("needs_earlier_lines"))


def _expression(table: Table, key: str) -> None:
    text(table, key)
    with at(key):
        if any(part.op in ("compare", "logic", "word") for part in walk(parse(table[key]))):
            raise invalid(say("needs_expression"))


def _symbol(table: Table, key: str) -> None:
    text(table, key)
    check_maths(table[key], key)


def _unit(table: Table, key: str) -> None:
    text(table, key)
    with at(key):
        unit(table[key].strip())


def _condition(table: Table, key: str) -> None:
    """An equality would be a premise, and belongs on a line of its own."""
    text(table, key)
    with at(key):
        for part in comparisons_in(parse(table[key])):
            inner = (each.op for arg in part.args for each in walk(arg))
            if part.op != "compare" or part.name == "==" or {"compare", "logic", "word"}.intersection(inner):
                raise invalid(say("needs_inequality"))


def check_premises(catalogue: Catalogue, name: str, sound: set[str], above: Collection[str] = ()) -> None:
    """No law may rest on itself. `sound` gathers those that do not."""
    if name in above:
        raise invalid(say("circle", names=" → ".join([*above, name])))
    if name not in sound:
        for line in catalogue.derivations.get(name, {}).get("lines", ()):
            if "law" in line:
                check_premises(catalogue, line["law"], sound, [*above, name])
        sound.add(name)
