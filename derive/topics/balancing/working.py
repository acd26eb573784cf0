"""Small tools that all the balancing models use on the sheet."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable
from typing import Any

from derive.errors import Refusal
from derive.formulas.parser import parse
from derive.formulas.tree import Node, call, node
from derive.planner.sheet import Binding, Reason, Sheet
from derive.text.phrases import Phrase

TURN = parse("360 deg")


def work(sheet: Sheet, name: str, law: str, /, *because: Reason, **bindings: Binding) -> Any:
    """Compute the law's left side, under this name. `because` are the notes and givens that justify it."""
    return sheet.compute(name, law, because, None, **{sheet.catalogue.law(law).left.name: name}, **bindings)


def offer(sheet: Sheet, name: str, law: str, /, **bindings: Binding) -> None:
    """Hand the law to the planner, with this name on its left side."""
    sheet.use(law, **{sheet.catalogue.law(law).left.name: name}, **bindings)


def inner(sheet: Sheet, name: str, like: str, index: str | int = "", /, **changes: Any) -> str:
    """Declare a quantity that belongs to the working only."""
    return sheet.new(name, like, index, inner=True, **changes)


def size_of(sheet: Sheet, name: str) -> Node:
    """The size of a phasor, or an amplitude as it is."""
    return call("abs", name) if sheet.quantities[name].form == "phasor" else node(name)


def angle_of(value: complex) -> float:
    """From zero up to a turn, in radians. What is only the arithmetic's noise counts as zero."""
    angle = cmath.phase(value)
    return angle % math.tau if abs(angle) > 1e-12 else 0.0


def asked(sheet: Sheet, *stems: str) -> list[str]:
    """The names that are asked for, among these and their indexed forms."""
    return [name for name in sheet.asked if name.partition(".")[0] in stems]


def setting(sheet: Sheet, name: str) -> float:
    """A number that steers the method, as given or by default. It cannot be the unknown."""
    if sheet.choice(name) is None:
        raise Refusal("underdetermined", sheet.say("is_a_setting", name=name), [name])
    return float(sheet.values[name])


def rule_for(sheet: Sheet, text: Phrase, *stems: str) -> None:
    """A convention that a student needs only if one of these answers is asked for."""
    if names := asked(sheet, *stems):
        sheet.convention(text, names)


def lacking(sheet: Sheet, answers: Iterable[str], *inputs: str) -> None:
    """These answers, if asked for, are refused for want of one of these inputs."""
    for name in asked(sheet, *answers):
        inner(sheet, name, name.partition(".")[0])
        phrase = sheet.say("lacking", answer=name, inputs=sheet.say("either", first=inputs[0], second=inputs[-1]))
        sheet.refuse([name], Refusal("underdetermined", phrase if inputs[1:] else phrase(inputs=inputs[0]), inputs))
