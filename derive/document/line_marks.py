"""Which lines of a text open a list item, a heading or a table, and which only happen to start with such a sign.

Authors wrap and indent their paragraphs freely, so a line that starts with `- 5 N` is usually the rest of a sentence.
The lines are written out again as Markdown that can be read in one way only.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import islice

from derive.document.shielding import Shield
from derive.errors import invalid
from derive.text.phrases import Words

MAX_LIST_DEPTH = 4
MAX_COLUMNS = 30
# How many lines ahead a list's second item is looked for.
_LONGEST_ITEM = 100

_say = Words(__file__)
_ITEM = re.compile(r"(?:([-+*])|([0-9]{1,3})([.)])) +(?![-+*](?: [-+*])* *$)(\S.*)")
_SIGN = re.compile(r"\\(?=[-+*] |#+ )|([0-9]+)\\(?=[.)] )|(?=[-+*](?: |$)|#|[0-9]+[.)](?: |$))")
_HEADING = re.compile(r"(#{1,6}) +(\S.*)")
_RULE = re.compile(r"(?=.*\|)\|? *:?-+:? *(?:\| *:?-+:? *)*\|?")
_BAR = re.compile(r"(?<!\\)\|")
_BREAK = re.compile(r"(?:^| )[^ \\]*\\$")


@dataclass(frozen=True)
class _MarkedLine:
    """An item's `kind` is its bullet, or the sign after its number."""

    indent: int
    text: str
    breaks: bool = False
    kind: str = ""
    number: str = ""
    rest: str = ""


def unambiguous(text: str, shield: Shield) -> str:
    return "\n".join(_LineRewriter([_line(typed) for typed in text.split("\n")], shield).rewritten())


def _line(typed: str) -> _MarkedLine:
    text = typed.strip()
    indent, breaks = len(typed) - len(typed.lstrip()), typed.endswith("  ")
    if item := _ITEM.fullmatch(text):
        return _MarkedLine(indent, text, breaks, item[1] or item[3], item[2] or "", item[4])
    return _MarkedLine(indent, text, breaks)


def _cells(row: str) -> list[str]:
    return _BAR.split(re.sub(r"^\||(?<!\\)\|$", "", row))


class _LineRewriter:
    def __init__(self, lines: list[_MarkedLine], shield: Shield) -> None:
        self.lines = [*lines, _MarkedLine(0, "")]
        self.shield = shield
        # The latest item of each open list, outermost first.
        self.items: list[_MarkedLine] = []
        self.in_paragraph = False
        self.lead_in = ""
        self.columns = 0

    @property
    def margin(self) -> str:
        return " " * sum(len(item.number) + 2 for item in self.items)

    def rewritten(self) -> list[str]:
        result: list[str] = []
        for index, line in enumerate(self.lines):
            if line.text:
                result += self.rewrite(index, line)
                self.lead_in = line.text
            else:
                result.append("")
                self.in_paragraph, self.columns = False, 0
        return result

    def rewrite(self, index: int, line: _MarkedLine) -> list[str]:
        if self.columns and _BAR.search(line.text):
            return [self.row(line)]
        self.columns = 0
        if self.opens_table(index, line):
            return self.block(line, self.text(line.text))
        if self.is_heading(line):
            return self.block(line, line.text)
        if line.kind and self.is_item(index, line):
            return self.item(index, line)
        text = self.text(line.text, index)
        lines = [self.margin + text] if self.in_paragraph else self.block(line, text)
        self.in_paragraph = True
        return lines

    def block(self, line: _MarkedLine, text: str) -> list[str]:
        self.items = [item for item in self.items if item.indent + 1 < line.indent]
        self.in_paragraph = False
        return ["", self.margin + text]

    def text(self, text: str, index: int | None = None) -> str:
        """Running text, with a sign at its start disarmed and a break at its end made plain."""
        if sign := _SIGN.match(text):
            text = self.shield.literal(sign[1] or "") + text[sign.end() :]
        elif _RULE.fullmatch(text):
            text = self.shield.literal("") + text
        if index is None or not self.lines[index + 1].text:
            return text
        return text[:-1] + "  " if _BREAK.search(text) else text + "  " * self.lines[index].breaks

    def is_heading(self, line: _MarkedLine) -> bool:
        """One `#` may stand for "number", as in `# of teeth`."""
        if not (heading := _HEADING.fullmatch(line.text)):
            return False
        wording = re.match(r"[a-z]|[0-9]+(?![0-9]|[.)] )", heading[2])
        return len(heading[1]) > 1 or not (self.in_paragraph or wording)

    def opens_table(self, index: int, line: _MarkedLine) -> bool:
        rule = self.lines[index + 1]
        if not (_BAR.search(line.text) and _RULE.fullmatch(rule.text)):
            return False
        self.columns = len(_cells(line.text))
        if self.columns > MAX_COLUMNS:
            raise invalid(_say("too_many_columns", limit=MAX_COLUMNS))
        if len(_cells(rule.text)) != self.columns:
            raise invalid(_say("uneven_rule", row=self.shield.as_typed(line.text)[:60], columns=self.columns))
        return True

    def row(self, line: _MarkedLine) -> str:
        """The parser would drop a row's extra cells without a word."""
        cells = _cells(line.text)
        if any(cell.strip() for cell in cells[self.columns :]):
            raise invalid(_say("long_row", row=self.shield.as_typed(line.text)[:60], columns=self.columns))
        return f"{self.margin}|{' |'.join(cells)} |"

    def item(self, index: int, line: _MarkedLine) -> list[str]:
        self.items = [item for item in self.items if item.indent + 1 < line.indent]
        if len(self.items) == MAX_LIST_DEPTH:
            raise invalid(_say("too_deep", limit=MAX_LIST_DEPTH))
        written = f"{self.margin}{line.number}{line.kind} {self.text(line.rest, index)}"
        self.items.append(line)
        self.in_paragraph = True
        return ["", written]

    def is_item(self, index: int, line: _MarkedLine) -> bool:
        if any(item.kind == line.kind and abs(item.indent - line.indent) < 2 for item in self.items):
            return True
        lead_in = self.lead_in.rstrip("*_ \\")
        start = self.shield.first(line.rest)
        # The dash may be a minus sign, which a bullet would lose.
        signed = not line.number and re.match(r"\$?[0-9.]|\{\{", start) is not None
        if self.in_paragraph and line.number not in ("", "1") and not lead_in.endswith(":"):
            return False
        if not self.has_second_item(index, line):
            nested = bool(self.items) and line.indent > self.items[-1].indent + 1 and not line.number
            return (lead_in.endswith(":") or nested) and not signed and not start.startswith("$")
        if not self.in_paragraph or lead_in.endswith((":", ".", "?", "!")) or lead_in != self.lead_in:
            return True
        return line.kind != "+" and (not signed or " " not in lead_in)

    def has_second_item(self, index: int, first: _MarkedLine) -> bool:
        after_blank = False
        for line in islice(self.lines, index + 1, index + _LONGEST_ITEM):
            if line.kind == first.kind and abs(line.indent - first.indent) < 2:
                return not first.number or int(line.number) - int(first.number) in (0, 1)
            if line.text and after_blank and line.indent <= first.indent + 1:
                return False
            after_blank = not line.text
        return False
