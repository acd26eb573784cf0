"""What a given that is no single quantity is made of: a list, a curve, a table of keys, or rows."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from derive.text.phrases import Phrase


@dataclass(frozen=True)
class InputShape:
    """A value is `of` a quantity, one of some `options`, a flag, or the name of a row of the inputs in `names`.

    A `curve` has the quantities that may run along each axis, and `columns` those of each line of a list. With `keys`
    it is a list of rows, unless it `is_single`; if it may also be a value, the keys are another way to write that.
    `row` is the noun for a row, which is `named` by letter or by that noun. The keys in `more` are seldom needed.
    A key that can be the unknown is `asked` for under a name with `{row}` in it. `answers` need this input.
    """

    of: str = ""
    options: Mapping[str, Phrase] = field(default_factory=dict)
    is_flag: bool = False
    names: tuple[str, ...] = ()
    is_list: bool = False
    columns: tuple[str, ...] = ()
    curve: tuple[tuple[str, ...], ...] = ()
    keys: Mapping[str, InputShape] = field(default_factory=dict)
    is_single: bool = False
    label: Phrase | None = None
    help: Phrase | None = None
    row: Phrase | None = None
    named: str = ""
    fewest: int = 0
    more: tuple[str, ...] = ()
    asked: str = ""
    answers: tuple[str, ...] = ()

    @property
    def has_rows(self) -> bool:
        return bool(self.keys) and not (self.is_single or self.of or self.curve)

    def updated(self, other: InputShape) -> InputShape:
        """With all that the other states. Keys are merged one by one."""
        stated: dict[str, Any] = {each.name: value for each in fields(other) if (value := getattr(other, each.name))}
        keys = {key: self.keys.get(key, InputShape()).updated(shape) for key, shape in other.keys.items()}
        stated["keys"] = {**self.keys, **keys}
        return replace(self, **stated)
