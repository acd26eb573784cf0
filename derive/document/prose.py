"""An author's long text, in Markdown, as blocks. The text is read once, and filled for each variant."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from derive.document.markdown_reader import Draft, DraftList, NamedPicture, drafts_of
from derive.document.picture_size import at_usual_size
from derive.document.tree import Block, BlockList, Equation, Image, Paragraph, Picture, Table
from derive.latex_maths.displays import pieces_of
from derive.text.inline import Code, Emphasis, Inline, Inlines, Strong
from derive.text.phrases import PLACEHOLDER, filled, filled_maths, formulas_in, with_letters

Fill = Callable[[str], Inlines]


def prose(text: str, fill: Fill, picture: Callable[[str], Image]) -> tuple[Block, ...]:
    """`fill` gives what a placeholder stands for, which is never read as Markdown, and `picture` a named image."""
    return tuple(_block(draft, fill, picture) for draft in drafts_of(text))


def pictures_named(text: str) -> list[str]:
    """Each name once, in the order of the text."""
    return list(dict.fromkeys(draft.name for draft in _leaves(drafts_of(text)) if isinstance(draft, NamedPicture)))


def formulas_of(text: str) -> list[str]:
    """All the text's maths, inline and displayed, with a letter in place of each placeholder."""
    formulas: list[str] = []
    for draft in _leaves(drafts_of(text)):
        match draft:
            case Equation((latex,)):
                formulas.append(with_letters(latex))
            case Paragraph(content) | NamedPicture(caption=content):
                formulas += _formulas(content)
            case Table(header, rows):
                formulas += [latex for row in (header, *rows) for cell in row for latex in _formulas(cell)]
    return formulas


def is_one_paragraph(text: str) -> bool:
    """Whether the text can stand within a line. An empty one can."""
    drafts = drafts_of(text)
    return len(drafts) < 2 and all(isinstance(draft, Paragraph) for draft in drafts)


def _block(draft: Draft, fill: Fill, picture: Callable[[str], Image]) -> Block:
    match draft:
        case Paragraph(content):
            return Paragraph(_inlines(content, fill))
        case Equation(pieces):
            return Equation(pieces_of(filled_maths(pieces[0], fill)))
        case Table(header, rows, align):
            header, *body = (tuple(_inlines(cell, fill) for cell in row) for row in (header, *rows))
            return Table(header, tuple(body), align)
        case NamedPicture(name, caption, size):
            return Picture((size.applied if size else at_usual_size)(picture(name)), _inlines(caption, fill))
        case DraftList(items):
            return BlockList(tuple((mark, tuple(_block(one, fill, picture) for one in item)) for mark, item in items))


def _inlines(content: Inlines, fill: Fill) -> Inlines:
    result: list[Inline] = []
    for item in content:
        match item:
            case str():
                result += filled(item, fill)
            case Strong(inner) | Emphasis(inner):
                result.append(type(item)(_inlines(inner, fill)))
            case Code(text):
                for index, piece in enumerate(PLACEHOLDER.split(text)):
                    parts = fill(piece) if index % 2 else (piece,)
                    result += [Code(part) if isinstance(part, str) else part for part in parts if part]
            case _:
                result.append(item)
    return tuple(result)


def _leaves(drafts: tuple[Draft, ...]) -> Iterator[Draft]:
    for draft in drafts:
        if isinstance(draft, DraftList):
            yield from (leaf for _, item in draft.items for leaf in _leaves(item))
        else:
            yield draft


def _formulas(content: Inlines) -> Iterator[str]:
    for item in content:
        if isinstance(item, str):
            yield from formulas_in(item)
        elif isinstance(item, (Strong, Emphasis)):
            yield from _formulas(item.content)
