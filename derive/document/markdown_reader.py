"""Markdown read into blocks that are still to be filled.

In them a `str` is a phrase's template, an equation is one piece with its placeholders, and a picture has only a name.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import groupby
from textwrap import dedent
from typing import TYPE_CHECKING

from derive.document.line_marks import unambiguous
from derive.document.picture_size import WantedSize, wanted_size
from derive.document.shielding import LITERAL, Shield, Shielded, collapsed, spaced
from derive.document.tree import Equation, Paragraph, Table
from derive.errors import invalid
from derive.latex_maths.displays import lines_of
from derive.text.inline import Code, Emphasis, Inline, Inlines, LineBreak, Strong
from derive.text.phrases import Words

if TYPE_CHECKING:
    from markdown_it import MarkdownIt
    from markdown_it.token import Token

MAX_LENGTH = 100_000

_say = Words(__file__)
_MAY_BE_MARKDOWN = re.compile(r"[*`|]|(?<!\w)_|\$\$|\]\(|^ *(?:[-+#\\]|[0-9]+\\?[.)])|(?:\n *|  |\\ *)\n", re.MULTILINE)
_ADDRESS = re.compile(r"[A-Za-z][A-Za-z+.-]+:\S|www\.|\S+\.[A-Za-z]{2,5}(?:[/#?]|$)")
_STYLES: dict[str, type[Strong | Emphasis]] = {"strong": Strong, "em": Emphasis}


@dataclass(frozen=True)
class NamedPicture:
    name: str
    caption: Inlines
    size: WantedSize | None


@dataclass(frozen=True)
class DraftList:
    items: tuple[tuple[str, tuple[Draft, ...]], ...]


Draft = Paragraph | Equation | Table | NamedPicture | DraftList
# Part of a paragraph, with the styles that it stands in, outermost first.
_Styled = tuple[tuple[str, ...], Shielded | LineBreak]


@lru_cache(maxsize=2048)
def drafts_of(text: str) -> tuple[Draft, ...]:
    if len(text) > MAX_LENGTH:
        raise invalid(_say("too_long", limit=MAX_LENGTH))
    text = spaced(re.sub(r"\r\n?", "\n", text).expandtabs(4), r"[^\S\n]").rstrip()
    if not _MAY_BE_MARKDOWN.search(text) and LITERAL not in text:
        return (Paragraph((collapsed(text),)),) if text else ()
    shield = Shield()
    plain = shield.without_stray_signs(unambiguous(shield.without_spans(text), shield))
    return _BlockReader(shield).blocks(iter(_parser().parse(plain)))


@cache
def _parser() -> MarkdownIt:
    from markdown_it import MarkdownIt

    class TextParser(MarkdownIt):
        def validateLink(self, url: str) -> bool:
            """`x[1](t)` is no link."""
            return _ADDRESS.match(url) is not None

        def normalizeLink(self, url: str) -> str:
            return url

    return TextParser("zero").enable(["list", "table", "heading", "emphasis", "link", "newline"])


class _BlockReader:
    def __init__(self, shield: Shield) -> None:
        self.shield = shield

    def blocks(self, tokens: Iterator[Token]) -> tuple[Draft, ...]:
        """Up to the end of the text, or of the list item that is open."""
        result: list[Draft] = []
        for token in tokens:
            match token.type:
                case "paragraph_open":
                    result += self.paragraph(self.styled(next(tokens)))
                case "heading_open":
                    result += self.paragraph(self.styled(next(tokens), "strong"))
                case "bullet_list_open" | "ordered_list_open":
                    result.append(self.listing(tokens))
                case "table_open":
                    result.append(self.table(tokens))
                case "list_item_close":
                    break
        return tuple(result)

    def listing(self, tokens: Iterator[Token]) -> DraftList:
        items = []
        while (token := next(tokens)).type == "list_item_open":
            items.append((token.info, token.markup, self.blocks(tokens)))
        # Numbers stay as typed, since the text may refer to them, unless they are all the same.
        counted = len({number for number, _, _ in items}) == 1
        return DraftList(
            tuple(
                (number and f"{int(number) + index * counted}{sign}", blocks)
                for index, (number, sign, blocks) in enumerate(items)
            )
        )

    def table(self, tokens: Iterator[Token]) -> Table:
        rows: list[list[Inlines]] = []
        align = ""
        while (token := next(tokens)).type != "table_close":
            if token.type == "tr_open":
                rows.append([])
            elif token.type == "th_open":
                align += str(token.attrs.get("style", "left")).removeprefix("text-align:")[0]
            elif token.type == "inline":
                rows[-1].append(_line(self.styled(token)))
        header, *body = map(tuple, rows)
        return Table(header if any(header) or not body else (), tuple(body), align)

    def styled(self, inline: Token, *outer: str) -> list[_Styled]:
        result: list[_Styled] = []
        open_styles = dict.fromkeys(outer, 1)
        address, label = "", ""
        for token in inline.children or ():
            text = token.content
            if token.tag in _STYLES:
                open_styles[token.tag] = open_styles.get(token.tag, 0) + token.nesting
                open_styles = {style: count for style, count in open_styles.items() if count}
            elif token.type == "hardbreak":
                result.append((tuple(open_styles), LineBreak()))
            elif token.type == "softbreak":
                text = " "
            elif token.type == "link_open":
                address, label = str(token.attrs["href"]), ""
            elif token.type == "link_close":
                same = self.shield.as_typed(label) == self.shield.as_typed(address)
                text = "" if same else f" ({address})"
            label += text
            result += [(tuple(open_styles), item) for item in self.shield.restored(text)]
        return result

    def paragraph(self, parts: list[_Styled]) -> list[Draft]:
        """A picture or a displayed formula ends the paragraph, and what follows it starts another."""
        result: list[Draft] = []
        for apart, group in groupby(parts, lambda part: getattr(part[1], "kind", "") in ("display", "picture")):
            if apart:
                result += [block for _, item in group if isinstance(item, Shielded) for block in self.set_apart(item)]
                continue
            content = _line(list(group))
            if result and content and isinstance(content[0], str) and re.match(r"[.,;](?: |$)", content[0]):
                if isinstance(result[-1], Equation):
                    result[-1] = Equation((result[-1].pieces[0] + content[0][0],))
                content = tuple(filter(None, (content[0][2:], *content[1:])))
            result += [Paragraph(content)] if content else []
        return result

    def set_apart(self, item: Shielded) -> list[Draft]:
        if item.kind == "display":
            return [Equation((line,)) for line in lines_of(item.content)]
        (caption,) = _parser().parseInline(self.shield.without_stray_signs(item.caption))
        return [NamedPicture(item.content, _line(self.styled(caption)), wanted_size(item.size))]


def _line(parts: Sequence[_Styled]) -> Inlines:
    """Inlines, with no space or break at either end."""
    kept = [index for index, (_, item) in enumerate(parts) if isinstance(item, Shielded) and item.content.strip()]
    return _nested(parts[kept[0] : kept[-1] + 1], True, True) if kept else ()


def _nested(parts: Sequence[_Styled], starts: bool, ends: bool) -> Inlines:
    result: list[Inline] = []
    groups = [(style, list(group)) for style, group in groupby(parts, lambda part: part[0][:1])]
    for index, (style, group) in enumerate(groups):
        first, last = starts and not index, ends and index == len(groups) - 1
        if style:
            result.append(_STYLES[style[0]](_nested([(styles[1:], item) for styles, item in group], first, last)))
        else:
            result += _unstyled([item for _, item in group], first, last)
    return tuple(result)


def _unstyled(items: list[Shielded | LineBreak], starts: bool, ends: bool) -> list[Inline]:
    result: list[Inline] = []
    for is_text, group in groupby((one for item in items for one in _inlines(item)), lambda one: isinstance(one, str)):
        run = list(group)
        result += [spaced("".join(map(str, run)))] if is_text else run
    if starts and isinstance(result[0], str):
        result[0] = result[0].lstrip()
    if ends and isinstance(result[-1], str):
        result[-1] = result[-1].rstrip()
    return [item for item in result if item != ""]


def _inlines(item: Shielded | LineBreak) -> list[Inline]:
    if isinstance(item, LineBreak):
        return [item]
    if item.kind == "picture":
        raise invalid(_say("picture_in_line", name=item.content[:80]))
    if item.kind == "code":
        lines: list[Inlines] = [(LineBreak(), Code(line)) for line in dedent(item.content).split("\n")]
        return [one for line in lines for one in line][1:]
    return [f"${item.content}$" if item.kind == "display" else item.content]
