"""A document as text for a terminal. This module stays quick to import."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import assert_never

from derive.document import tree
from derive.text.inline import Code, Emphasis, Inlines, LineBreak, Math, Strong, Target
from derive.text.phrases import Words
from derive.writers.outline import listed_headings
from derive.writers.plain import NO_BREAK, plain_maths, visible

_say = Words(__file__, "screen.toml")
_ESCAPE = re.compile(r"\x1b\[\d+m")
_BOLD, _DIM, _ITALIC, _YELLOW, _CYAN = (1, 22), (2, 22), (3, 23), (33, 39), (36, 39)
_INDENT = "    "
_GUTTER = "  "


def to_terminal(document: tree.Document, width: int = 80, colour: bool = False) -> str:
    """Lines of at most `width` columns. Only with `colour` are there any escape codes."""
    writer = _TerminalWriter(document, max(width, 20), colour)
    head = document.masthead or tree.Masthead()
    title = writer.wrapped(visible(" · ".join(filter(None, (head.institution, head.course)))))
    title += writer.wrapped(writer.styled(visible(document.title), _BOLD))
    title += writer.wrapped(visible(document.subtitle)) + writer.wrapped(
        visible(" · ".join(filter(None, (head.date, head.duration))))
    )
    rule = ["═" * max(map(columns, title))] if title else []
    footer = writer.wrapped(writer.styled(visible(document.footer), _DIM))
    lines = _spaced([title + rule, *map(writer.block, document.blocks), footer])
    return "".join(line.replace(NO_BREAK, " ").rstrip() + "\n" for line in lines)


def columns(text: str) -> int:
    """How many columns the text takes on a terminal."""
    text = _ESCAPE.sub("", text)
    return len(text) if text.isascii() else sum(map(_character_columns, text))


def _character_columns(character: str) -> int:
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):
        return 0
    return 2 if unicodedata.east_asian_width(character) in "WF" else 1


@dataclass(frozen=True)
class _TerminalWriter:
    document: tree.Document
    width: int
    colour: bool

    def styled(self, text: str, codes: tuple[int, int]) -> str:
        """Word by word, so that no style runs over the end of a line or of a table's cell."""
        if not self.colour:
            return text
        return re.sub(r"[^ \n]+", lambda word: f"\x1b[{codes[0]}m{word[0]}\x1b[{codes[1]}m", text)

    def maths(self, latex: str) -> str:
        return plain_maths(latex, lambda result: self.styled(result, _BOLD), NO_BREAK)

    def inlines(self, content: Inlines) -> str:
        text = ""
        for item in content:
            if isinstance(item, str):
                text += visible(item)
            elif isinstance(item, Code):
                text += visible(item.text)
            elif isinstance(item, LineBreak):
                text += " \n "
            elif isinstance(item, Math):
                formula = self.maths(item.latex)
                text += formula.replace(" ", NO_BREAK) if columns(formula) <= self.width // 3 else formula
            elif isinstance(item, (Strong, Emphasis)):
                text += self.styled(self.inlines(item.content), _BOLD if isinstance(item, Strong) else _ITALIC)
            else:
                text += self.inlines(item.content)
        return text

    def wrapped(self, text: str, first: str = "", rest: str | None = None) -> list[str]:
        rest = " " * columns(first) if rest is None else rest
        if columns(first) > self.width // 2:
            return self.wrapped(first + text, "", _INDENT)
        lines = _wrap(text, self.width - max(columns(first), columns(rest)))
        return [(rest if index else first) + line for index, line in enumerate(lines)]

    def block(self, block: tree.Block) -> list[str]:
        match block:
            case tree.Heading():
                return self.heading(block)
            case tree.Paragraph(content):
                return self.wrapped(self.inlines(content))
            case tree.Equation(pieces, number):
                tag = [f"  ({number})"] if number else []
                return self.equation([*(self.maths(piece) for piece in pieces if piece), *tag])
            case tree.Table():
                return self.table(block)
            case tree.Figure(_, caption) | tree.Picture(_, caption):
                is_named = bool(caption) and isinstance(caption[0], Target)
                text = self.inlines(
                    caption if is_named else _say("figure", caption=caption).inlines(self.document.language)
                )
                return self.wrapped(self.styled(f"[{text}]", _DIM), _INDENT) if caption else []
            case tree.Items(items):
                markers = [visible(marker) or "•" for marker, _ in items]
                room = max(map(columns, markers), default=0)
                return [
                    line
                    for marker, (_, content) in zip(markers, items, strict=True)
                    for line in self.wrapped(self.inlines(content), f"  {_padded(marker, room, 'l')} ") or [marker]
                ]
            case tree.BlockList():
                return self.listing(block)
            case tree.Beside(blocks, figure):
                return _spaced(map(self.block, (*blocks, figure)))
            case tree.WritingSpace() | tree.FixedPage():
                return []
            case tree.Note(content):
                bar = self.styled("│ ", _YELLOW)
                return self.wrapped(self.inlines(content), bar, bar)
            case tree.Aside(blocks):
                inner = replace(self, width=self.width - 2).block(tree.StepGroup(blocks))
                return [self.styled("│ ", _YELLOW) + line for line in inner]
            case tree.Blanks(fields):
                texts = [f"{self.inlines(label)} {'_' * 14} {self.inlines(unit)}" for label, unit in fields]
                return [line for text in texts for line in self.wrapped(text, "  ", _INDENT)]
            case tree.StepGroup(blocks):
                return _spaced(map(self.block, blocks))
            case tree.Contents(title):
                lines = self.wrapped(self.styled(visible(title), _BOLD))
                for heading in listed_headings(self.document.blocks):
                    lines += self.wrapped(self.inlines(heading.content), "  " * heading.level)
                return lines
            case tree.PageBreak():
                return [self.styled("┄" * self.width, _DIM)]
            case _:
                assert_never(block)

    def listing(self, listing: tree.BlockList) -> list[str]:
        markers = [visible(marker) or "•" for marker, _ in listing.items]
        room = max(map(columns, markers), default=0)
        if room > self.width // 3:  # markers too long to hang stand above their items
            items = zip(markers, listing.items, strict=True)
            return _spaced(self.wrapped(marker) + self.block(tree.StepGroup(blocks)) for marker, (_, blocks) in items)
        inner = replace(self, width=self.width - room - 3)
        return _spaced(
            [
                f"  {_padded('' if index else marker, room, 'l')} {line}"
                for index, line in enumerate(inner.block(tree.StepGroup(blocks)) or [""])
            ]
            for marker, (_, blocks) in zip(markers, listing.items, strict=True)
        )

    def heading(self, heading: tree.Heading) -> list[str]:
        lines = self.wrapped(self.styled(self.styled(self.inlines(heading.content), _BOLD), _CYAN)) or [""]
        aside = self.inlines(heading.aside)
        room = self.width - columns(lines[-1])
        if aside and columns(aside) + 2 <= room:
            lines[-1] += _padded(aside, room, "r")
        else:
            lines += [_padded(line, self.width, "r") for line in self.wrapped(aside)]
        if heading.level < 3:
            lines.append(("═" if heading.level == 1 else "─") * max(map(columns, lines)))
        return lines

    def equation(self, pieces: list[str]) -> list[str]:
        """On one line if it fits; else a piece to a line, with the relation signs under each other."""
        room = self.width - len(_INDENT)
        if columns(whole := " ".join(pieces)) <= room:
            return [_INDENT + whole] if whole else []
        hangs = len(pieces) > 1 and columns(pieces[0]) <= room // 4
        margin = _INDENT + " " * (columns(pieces[0]) + 1 if hangs else 0)
        lines = []
        for piece in pieces[hangs:]:
            if columns(margin + piece) <= self.width:
                lines.append(margin + piece)
                continue
            # A long sum breaks before a sign; only a term that is too long by itself breaks elsewhere.
            limit = self.width - len(margin) - 2
            terms = re.split(r" (?=[+−] )", piece)
            text = " ".join(term.replace(" ", NO_BREAK) if columns(term) <= limit else term for term in terms)
            lines += [margin + "  " * bool(index) + line for index, line in enumerate(_wrap(text, limit))]
        if hangs:
            lines[0] = f"{_INDENT}{pieces[0]} {lines[0][len(margin) :]}"
        return lines

    def table(self, table: tree.Table) -> list[str]:
        header = [self.styled(self.inlines(cell), _BOLD) for cell in table.header]
        body = [[self.inlines(cell) for cell in row] for row in table.rows]
        rows = [header] * bool(header) + body
        if not rows or not table.align:
            return []
        by_column = list(zip(*rows, strict=True))
        widths = [max(1, *map(columns, cells)) for cells in by_column]
        least = [max(1, *(columns(word) for cell in cells for word in cell.split(" "))) for cells in by_column]
        room = self.width - len(_GUTTER) * len(widths)
        if sum(least) > room:
            return self.records(header, body)
        while sum(widths) > room:
            widths[max(range(len(widths)), key=lambda index: widths[index] - least[index])] -= 1
        lines = [_row(row, widths, table.align) for row in rows]
        if header:
            lines.insert(1, ["".join(_GUTTER + "─" * width for width in widths)])
        return [line for row in lines for line in row]

    def records(self, header: list[str], body: list[list[str]]) -> list[str]:
        """A table too wide for its columns, as a paragraph to each row."""
        names = [f"{name}: " if name else "" for name in header] if body else []
        return _spaced(
            [
                line
                for index, cell in enumerate(row)
                for line in self.wrapped((names[index] if names else "") + cell, "  ", _INDENT)
            ]
            for row in body or [header]
        )


def _row(cells: Sequence[str], widths: Sequence[int], align: str) -> list[str]:
    wrapped = [_wrap(cell, width) or [""] for cell, width in zip(cells, widths, strict=True)]
    return [
        "".join(
            _GUTTER + _padded(lines[index] if index < len(lines) else "", width, side)
            for lines, width, side in zip(wrapped, widths, align, strict=True)
        )
        for index in range(max(map(len, wrapped)))
    ]


def _padded(text: str, width: int, side: str) -> str:
    spare = width - columns(text)
    before = {"l": 0, "c": spare // 2, "r": spare}[side]
    return " " * before + text + " " * (spare - before)


def _spaced(paragraphs: Iterable[list[str]]) -> list[str]:
    return [line for paragraph in paragraphs if paragraph for line in ("", *paragraph)][1:]


def _wrap(text: str, width: int) -> list[str]:
    """`textwrap` counts characters, not columns, so it cannot wrap styled or wide text."""
    if "\n" in text:
        return [line for part in text.split("\n") for line in _wrap(part, width)]
    lines: list[str] = []
    used = 0
    for word in (part for whole in text.split(" ") if whole for part in _fitting(whole, width)):
        size = columns(word)
        if lines and used + 1 + size <= width:
            lines[-1] += " " + word
            used += 1 + size
        else:
            lines.append(word)
            used = size
    return lines


def _fitting(word: str, width: int) -> list[str]:
    """A word longer than a line, cut at its ties, or failing that anywhere."""
    if columns(word) <= width:
        return [word]
    if NO_BREAK in word:
        return [part for tied in word.split(NO_BREAK) if tied for part in _fitting(tied, width)]
    parts, used = [""], 0
    for character in re.findall(rf"{_ESCAPE.pattern}|.", word):
        size = columns(character)
        if used and used + size > width:
            parts.append("")
            used = 0
        parts[-1] += character
        used += size
    return parts
