"""What the form is made of. `key` is a field's name in the address."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import ClassVar, Literal

from markupsafe import Markup

# A `fault` is named by the refusal. What is `wanted` is blank, and would help if it were given. A `doubt` is a
# value that was read, but could be read otherwise.
Flag = Literal["", "fault", "wanted", "doubt"]


@dataclass(frozen=True)
class FormField:
    """One value, list or curve. `ask` is the name under which it can be asked for, and `found` its value if it was.

    A result that cannot be given has no box. `message` is what is wrong or in doubt with this value taken alone.
    """

    kind: ClassVar[str] = "entry"
    key: str
    label: Markup
    code: str
    text: str = ""
    symbol: Markup = field(default_factory=Markup)
    help: Markup = field(default_factory=Markup)
    placeholder: str = ""
    options: dict[str, str] = field(default_factory=dict)
    has_box: bool = True
    has_lines: bool = False
    ask: str = ""
    is_asked: bool = False
    found: str = ""
    flag: Flag = ""
    message: str = ""

    @property
    def is_in_use(self) -> bool:
        return bool(self.text or self.is_asked or self.flag)


@dataclass(frozen=True)
class FieldGroup:
    """A table of keys. As the `rows` of a table, its items are boxes, and `blank` is the pattern for one more.

    What `is_minor`, such as a row's label in each language, stays folded away even when it is filled in.
    """

    kind: Literal["table", "rows"]
    key: str
    label: Markup
    code: str
    items: tuple[FormField | FieldGroup, ...]
    help: Markup = field(default_factory=Markup)
    flag: Flag = ""
    blank: FieldGroup | None = None
    is_minor: bool = False

    @property
    def is_in_use(self) -> bool:
        return any(flagged([self])) or (not self.is_minor and any(item.is_in_use for item in self.items))


@dataclass(frozen=True)
class FormPanel:
    """The top of a problem, or one part. `model` is empty where a part keeps the problem's own."""

    letter: str
    prefix: str
    model: str
    without: str
    aims: dict[str, str]
    data: list[FormField | FieldGroup]
    asked: list[FormField | FieldGroup]
    spare: list[FormField | FieldGroup]


def flagged(items: Iterable[FormField | FieldGroup]) -> Iterator[FormField | FieldGroup]:
    for item in items:
        if item.flag in ("fault", "wanted"):
            yield item
        if isinstance(item, FieldGroup):
            yield from flagged(item.items)
