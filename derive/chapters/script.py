"""A chapter as its author wrote it: Markdown, cut into sections and into the directives that stand in it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, cast, get_args

from derive.document.tree import Block
from derive.errors import invalid, suggestion
from derive.models.checking.shapes import at
from derive.solution.derivation import DerivationStyle
from derive.text.phrases import PLACEHOLDER, Phrase, Words

say = Words(__file__)
Kind = Literal["derive", "law", "equation", "figure", "table", "about"]
REFERENCE = "ref."

_OPTIONS = {"derive": ("lines", "display", "inline", "covers"), "law": ("covers",), "equation": ("covers",)}
_CALL = re.compile(r"\{\{\s*ref\(\s*([\w-]+)\s*\)\s*\}\}")
_HEADING = re.compile(r"(#{1,3}) +(.*?)[ #]*")
_SPAN = re.compile(r"([0-9]{1,3})(?:-([0-9]{1,3}))?")


@dataclass(frozen=True)
class Passage:
    """Markdown, or with `is_heading` a subheading. `place` is where it was typed."""

    place: Phrase | str
    text: str
    is_heading: bool = False


@dataclass(frozen=True)
class Directive:
    """`text` is a caption, or an equation of the author's. A law that nobody wrote about is set `with_title`."""

    place: Phrase | str
    kind: Kind
    name: str
    text: str = ""
    covers: tuple[str, ...] = ()
    style: DerivationStyle = field(default_factory=DerivationStyle)
    with_title: bool = False

    @property
    def laws(self) -> tuple[str, ...]:
        """Those that go by its number."""
        return (self.name, *self.covers) if self.kind in ("derive", "law") else self.covers


@dataclass(frozen=True)
class ReadyBlocks:
    """What a book file puts before a model's theory."""

    blocks: tuple[Block, ...]


ScriptItem = Passage | Directive | ReadyBlocks


@dataclass(frozen=True)
class ScriptSection:
    """The introduction is a section with no title."""

    title: Passage | Phrase | None
    items: tuple[ScriptItem, ...]

    @property
    def directives(self) -> list[Directive]:
        return [item for item in self.items if isinstance(item, Directive)]

    @property
    def texts(self) -> list[Passage | Directive]:
        return [item for item in (self.title, *self.items) if isinstance(item, (Passage, Directive))]

    @property
    def references(self) -> list[str]:
        return [name for item in self.texts for name in references_in(item.text)]


@dataclass(frozen=True)
class Script:
    """In one language. The first section is the introduction, which may be empty."""

    title: str
    sections: tuple[ScriptSection, ...]

    @property
    def directives(self) -> list[Directive]:
        return [directive for section in self.sections for directive in section.directives]


def referred_to(placeholder: str) -> str | None:
    """The name in a `{{ ref(name) }}`, from the placeholder that stands for it."""
    return placeholder.removeprefix(REFERENCE).replace(".", "-") if placeholder.startswith(REFERENCE) else None


def references_in(text: str) -> list[str]:
    return [name for placeholder in PLACEHOLDER.findall(text) if (name := referred_to(placeholder))]


def read_script(text: str, file: str) -> Script:
    """Only its form is checked here, and not what it names."""
    text = _CALL.sub(lambda call: f"{{{{ {REFERENCE}{call[1].replace('-', '.')} }}}}", text)
    title, titles, bodies = "", list[Passage | None]([None]), list[list[ScriptItem]]([[]])
    for number, lines in _stretches(text.splitlines()):
        place = say("line", file=file, number=number)
        with at(place):
            if odd := re.search(r"\{\{\s*\w+\(.*?\}\}", "\n".join(lines)):
                raise invalid(say("bad_placeholder", text=odd[0][:60]))
            heading = _HEADING.fullmatch(lines[0])
            if lines[0].startswith(":::"):
                bodies[-1] += _directives(place, lines[0][3:], "\n".join(lines[1:]))
            elif not heading:
                bodies[-1].append(Passage(place, "\n".join(lines)))
            elif heading[1] == "###":
                bodies[-1].append(Passage(place, heading[2], is_heading=True))
            elif heading[1] == "##":
                titles.append(Passage(place, heading[2]))
                bodies.append([])
            elif title or titles[1:] or bodies[0]:
                raise invalid(say("one_title"))
            else:
                title = heading[2]
    return Script(title, tuple(map(ScriptSection, titles, map(tuple, bodies))))


def _stretches(lines: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
    """Each with the number of its first line: a heading, a directive up to a blank line, or the Markdown between."""
    start, held = 0, list[str]()
    for number, line in enumerate(lines, 1):
        opens = line.startswith(":::") or _HEADING.fullmatch(line)
        if held and (opens or _HEADING.fullmatch(held[0]) or (held[0].startswith(":::") and not line.strip())):
            yield start, held
            held = []
        if held or line.strip():
            start, held = start if held else number, [*held, line]
    if held:
        yield start, held


def _directives(place: Phrase, line: str, text: str) -> list[Directive]:
    kind, *words = re.sub(r"\s*([=,])\s*", r"\1", line).split() or [""]
    if kind not in get_args(Kind):
        raise invalid(say("unknown_directive", name=kind[:40], hint=suggestion(kind, get_args(Kind))))
    names = [word for word in words if "=" not in word]
    options = {key: value for key, sign, value in (word.partition("=") for word in words) if sign}
    for key in options:
        if key not in (known := _OPTIONS.get(kind, ())):
            raise invalid(say("unknown_option", kind=kind, name=key[:40], hint=suggestion(key, known)))
    if not names or (names[1:] and (kind not in ("law", "about") or options)):
        raise invalid(say("one_name", kind=kind))
    if kind == "equation" and not re.fullmatch(r"\s*\$\$(?:(?!\$\$).)+\$\$\s*", text, re.DOTALL):
        raise invalid(say("needs_maths"))
    if kind in ("derive", "law", "about") and text:
        raise invalid(say("takes_no_text", kind=kind))
    covers = tuple(filter(None, options.get("covers", "").split(",")))
    style = DerivationStyle(*(_numbers(options, key) for key in ("lines", "display", "inline")))
    return [Directive(place, cast(Kind, kind), name, text, covers, style) for name in names]


def _numbers(options: Mapping[str, str], key: str) -> frozenset[int]:
    numbers: set[int] = set()
    for typed in options[key].split(",") if key in options else ():
        if not (span := _SPAN.fullmatch(typed)) or not 0 < int(span[1]) <= int(span[2] or span[1]):
            raise invalid(say("bad_lines", key=key))
        numbers.update(range(int(span[1]), int(span[2] or span[1]) + 1))
    return frozenset(numbers)
