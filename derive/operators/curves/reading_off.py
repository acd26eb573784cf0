"""Values read off a curve: at one place, and at its peaks."""

from __future__ import annotations

from derive.formulas.tree import Operand, node
from derive.operators.curves.curve import Curve, Stretch, terms_of
from derive.operators.curves.laws import CurveLaws
from derive.operators.curves.operands import cell, names_in, read_off, size
from derive.operators.curves.polyline import NOISE
from derive.planner.sheet import Sheet, equality_of
from derive.text.phrases import Phrase


def corner_value(sheet: Sheet, stretch: Stretch, x: float) -> Operand | None:
    """The value at a place of this stretch, if it needs no interpolation."""
    start, end, first, last = (size(sheet, operand) for operand in vars(stretch).values())
    slack = 10 * NOISE * max(abs(start), abs(end))
    if abs(x - end) <= slack:
        return stretch.last
    return stretch.first if abs(x - start) <= slack or first == last else None


def straight_value(sheet: Sheet, laws: CurveLaws, stretch: Stretch, x: str, key: str, index: str | int) -> Operand:
    """The value at a place of this stretch. It is worked out only if it is new."""
    known = corner_value(sheet, stretch, sheet.value(x))
    if known is not None:
        return known
    return laws.work(sheet, "between", laws.result(sheet, "y", key, index), x=x, **stretch.ends(sheet))


def straight_value_as(sheet: Sheet, laws: CurveLaws, stretch: Stretch, x: str, name: str) -> None:
    """As `straight_value`, under a name of its own."""
    known = corner_value(sheet, stretch, sheet.value(x))
    if known is None:
        laws.work(sheet, "between", name, x=x, **stretch.ends(sheet))
    else:
        read_off(sheet, name, size(sheet, known), [*names_in(known), x])


def value_at(sheet: Sheet, curve: Curve, x: str, name: str, before: bool = False, text: Phrase | None = None) -> None:
    """Work out `name`, the value at a place within the curve's span. At a jump it is the later one, unless `before`."""
    laws = curve.laws
    stretch = curve.stretch_at(sheet.value(x), before) if curve.corners else None
    with sheet.step(text or laws.say("value_there", at=equality_of(x)), brief=True):
        if stretch and not curve.harmonics:
            straight_value_as(sheet, laws, stretch, x, name)
        else:
            straight = straight_value(sheet, laws, stretch, x, f"straight part of {name}", r"\ell") if stretch else 0
            laws.work(sheet, "wave", name, curve.notes, first=straight, x=x, **terms_of(sheet, curve.harmonics))


def peak_of(sheet: Sheet, curve: Curve, name: str, highest: bool) -> None:
    """Work out `name`, the curve's highest or lowest value."""
    laws, end = curve.laws, "highest" if highest else "lowest"
    x, before = curve.signal.peak(highest)
    if curve.is_one_wave:
        law, terms = laws.law("amplitude"), curve.harmonics[0].terms(sheet)
        letters = {law.left.name: node(name) if highest else -node(name)}
        letters |= {laws.likes[role]: node(terms[role]) for role in ("sine", "cosine")}
        with sheet.step(laws.say(f"{end}_of_wave"), brief=True):
            sheet.compute(name, law, curve.notes, None, **letters)
    elif curve.harmonics or not curve.corners:
        place = laws.result(sheet, "x", f"place of {name}", "+" if highest else "-")
        with sheet.step(laws.say(f"{end}_searched")):
            read_off(sheet, place, x, curve.notes)
        value_at(sheet, curve, place, name, before, laws.say("value_is"))
    else:
        stretch = curve.stretch_at(x, before)
        corner, value = (stretch.end, stretch.last) if before else (stretch.start, stretch.first)
        with sheet.step(laws.say(f"{end}_corner", at=cell(corner))):
            read_off(sheet, name, size(sheet, value), names_in(value))
