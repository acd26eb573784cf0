"""What a line of prose is made of. A plain `str` is text, and every writer escapes it."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Math:
    """Maths within a line, as LaTeX. Writers refuse commands outside the supported subset."""

    latex: str


@dataclass(frozen=True)
class Code:
    """Text in a typewriter face."""

    text: str


@dataclass(frozen=True)
class LineBreak:
    pass


@dataclass(frozen=True)
class Strong:
    content: Inlines


@dataclass(frozen=True)
class Emphasis:
    content: Inlines


@dataclass(frozen=True)
class CrossReference:
    """A jump to whatever has this anchor. On paper, a `paged` one adds its page.

    On the web, the anchor may be on the page at another `address`.
    """

    anchor: str
    content: Inlines
    paged: bool = False
    address: str = ""


@dataclass(frozen=True)
class Target:
    """Words that a cross-reference can jump to, such as the number of a figure."""

    anchor: str
    content: Inlines


Inline = str | Math | Code | LineBreak | Strong | Emphasis | CrossReference | Target
Inlines = tuple[Inline, ...]


def source(content: Inlines) -> str:
    """One string, with maths left as LaTeX between dollar signs."""
    return "".join(map(_source, content))


def _source(item: Inline) -> str:
    match item:
        case str(text) | Code(text):
            return text
        case Math(latex):
            return f"${latex}$"
        case LineBreak():
            return " "
    return source(item.content)


def capitalised(content: Inlines) -> Inlines:
    if content and isinstance(content[0], str):
        return (content[0][:1].upper() + content[0][1:], *content[1:])
    return content
