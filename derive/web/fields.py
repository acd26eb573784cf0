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
class RowChoice:
    """A further part of a name, which is that of a row of these `inputs`: the shaft, in `speed.B`."""

    label: str
    inputs: tuple[str, ...]


@dataclass(frozen=True)
class FormField:
    """One value, list or curve. `quantity` is the name under which it would be asked for, and `found` its value if so.

    One in a row has a tick box of its own, whose value is `ask`. `names` are the inputs whose rows are its `options`;
    of several, those `ticked` are chosen. `message` is what is wrong or in doubt with this value taken alone.
    """

    kind: ClassVar[str] = "entry"
    key: str
    label: Markup
    text: str = ""
    symbol: Markup = field(default_factory=Markup)
    help: Markup = field(default_factory=Markup)
    placeholder: str = ""
    options: dict[str, str] = field(default_factory=dict)
    names: tuple[str, ...] = ()
    ticked: list[str] | None = None
    has_lines: bool = False
    is_curve: bool = False
    plot: Markup = field(default_factory=Markup)
    per: tuple[RowChoice, ...] = ()
    quantity: str = ""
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
    """A table of keys, of which those in `more` are folded away.

    As the `rows` of a table, its items are tables, and `blank` is the pattern for one more. A row that needs a name
    takes its `suggested` one, and the rows list those for further ones. One that `is_bare` counts, though
    nothing is typed in it.
    """

    kind: Literal["table", "rows"]
    key: str
    label: Markup
    items: tuple[FormField | FieldGroup, ...]
    more: tuple[FormField | FieldGroup, ...] = ()
    help: Markup = field(default_factory=Markup)
    flag: Flag = ""
    message: str = ""
    blank: FieldGroup | None = None
    suggested: tuple[str, ...] = ()
    is_bare: bool = False

    @property
    def is_in_use(self) -> bool:
        return self.is_bare or bool(self.flag) or any(item.is_in_use for item in (*self.items, *self.more))


@dataclass(frozen=True)
class Offer:
    """Something to find. `found` is its value, once it has been."""

    key: str
    name: str
    label: Markup
    symbol: Markup
    per: tuple[RowChoice, ...] = ()
    is_asked: bool = False
    found: str = ""
    flag: Flag = ""
    message: str = ""


@dataclass(frozen=True)
class FormPanel:
    """The top of a problem, or one part. `model` is empty where a part keeps the problem's own.

    `letters` has the words for each quantity that stays as its symbol.
    """

    letter: str
    prefix: str
    model: str
    without: str
    aims: dict[str, str]
    aim_options: dict[str, str]
    letters: dict[str, str]
    data: list[FormField | FieldGroup]
    spare: list[FormField | FieldGroup]
    offers: list[Offer]
    spare_offers: list[Offer]

    @property
    def flagged(self) -> list[FormField | FieldGroup | Offer]:
        marked: list[FormField | FieldGroup | Offer] = [*within(self.data), *self.offers]
        return [item for item in marked if item.flag in ("fault", "wanted")]


def within(items: Iterable[FormField | FieldGroup]) -> Iterator[FormField | FieldGroup]:
    for item in items:
        yield item
        if isinstance(item, FieldGroup):
            yield from within((*item.items, *item.more))
