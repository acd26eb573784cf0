"""What the worksheets share: the names under which procedures hand them on, and two short ways to write a line."""

from __future__ import annotations

from collections.abc import Sequence

from derive.planner.sheet import Binding, Reason, Sheet

NET, LEVELS, LOOP = "net_worksheet", "levels_worksheet", "loop_worksheet"


def inner(sheet: Sheet, name: str, like: str, index: str | int = "", /, **changes: object) -> str:
    """Declare a quantity of the working."""
    return sheet.new(name, like, index, None, True, None, **changes)


def apply(sheet: Sheet, law: str, name: str, because: Sequence[Reason] = (), /, **bindings: Binding) -> str:
    """Work a law out with this name on its left side, and return the name."""
    sheet.compute(name, law, because, None, **{sheet.catalogue.law(law).left.name: name}, **bindings)
    return name
