"""A document as Markdown, with maths between dollar signs as GitHub and Jupyter read it, and its figures inside."""

from __future__ import annotations

import base64
import re
from dataclasses import dataclass, field
from textwrap import indent
from typing import assert_never

from derive.document import tree
from derive.latex_maths.parse import parse
from derive.text.inline import Code, CrossReference, Emphasis, Inlines, LineBreak, Math, Strong, Target
from derive.writers.attachments import FOLDER
from derive.writers.masthead import occasion
from derive.writers.outline import anchored, listed_headings, top_level
from derive.writers.plain import plain_text, visible
from derive.writers.portable import chain, portable

_PPI = 130
# GitHub reads Markdown before maths, so within a formula whatever Markdown would claim is spelt in letters.
_SPELT = {
    **{r"\,": r"\thinspace ", r"\:": r"\mkern4mu ", r"\;": r"\mkern5mu ", r"\!": r"\negthinspace ", "~": "\\ "},
    **{r"\{": r"\lbrace ", r"\}": r"\rbrace ", r"\|": r"\Vert ", "|": r"\vert ", "\\\\": r"\cr "},
    **{"*": r"\ast ", "<": r"\lt ", ">": r"\gt ", "](": "]{}("},
}
_ENTITIES = {"<": "&lt;", ">": "&gt;", "&": "&amp;", "$": "<span>\\$</span>"}


def to_markdown(document: tree.Document) -> str:
    """Figures are PNG data at the end of the file. GitHub hides such images and shows their captions."""
    blocks = anchored(document.blocks)
    writer = _MarkdownWriter(blocks, top_level(blocks))
    head = document.masthead or tree.Masthead()
    origin = " · ".join(filter(None, (head.institution, head.course)))
    title, subtitle, footer = map(_escaped, (document.title, document.subtitle, document.footer))
    parts = [f"![]({FOLDER}/{head.logo.file_name})" if head.logo else "", _line(_escaped(origin))]
    parts += [
        f"# {title}" if title else "",
        _line(subtitle),
        _line(_escaped(" · ".join(occasion(head, document.language)))),
        *map(writer.block, blocks),
    ]
    parts += ["---", _line(footer)] if footer else []
    return "\n\n".join(filter(None, parts + writer.images)) + "\n"


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*_\[\]#|~<>&$]", lambda match: _ENTITIES.get(match[0]) or "\\" + match[0], visible(text))


def _line(text: str) -> str:
    """Text that opens a line, and must not be taken for a list, a rule or code."""
    return re.sub(r"^(\d+(?=[.)](?: |$))|(?=[-+=]))", r"\1\\", text.strip())


def _maths(latex: str) -> str:
    spelt = re.sub(r"\\.|\]\(|[|*<>~]", lambda match: _SPELT.get(match[0], match[0]), latex)
    spelt = re.sub(r"(?<![\w\\])_\{", "_ {", spelt)
    return spelt + "{}" if spelt.endswith("\\ ") else spelt.strip()


def _inlines(content: Inlines) -> str:
    text = ""
    for index, item in enumerate(content):
        match item:
            case str():
                text += _escaped(item)
            case Math(latex) if formula := _maths(portable(parse(latex))):
                # A dollar sign that touches another, or a word, is not read as the edge of a formula.
                following = content[index + 1] if index + 1 < len(content) else ""
                text += "<!---->" * bool(re.search(r"[\w$]$", text)) + f"${formula}$"
                text += "<!---->" * (isinstance(following, str) and following[:1].isalnum())
            case Code(typed):
                text += f"<code>{_escaped(typed)}</code>"
            case LineBreak():
                text += "<br>"
            case Strong() | Emphasis():
                inner = _inlines(item.content)
                mark, tag = ("**", "strong") if isinstance(item, Strong) else ("*", "em")
                after = content[index + 1] if index + 1 < len(content) else ""
                free = text[-1:] in ("", " ") and isinstance(after, str) and after[:1] in ("", " ", ".", ",", ":")
                marked = free and inner == inner.strip(" *\u00a0")
                text += "" if not inner else f"{mark}{inner}{mark}" if marked else f"<{tag}>{inner}</{tag}>"
            case CrossReference(anchor, inner_content):
                text = re.sub(r"!$", r"\\!", text) + f"[{_inlines(inner_content)}](#{anchor})"
            case Target(anchor, inner_content):
                text += f'<a id="{anchor}"></a>{_inlines(inner_content)}'
    return text


@dataclass(frozen=True)
class _MarkdownWriter:
    blocks: tuple[tree.Block, ...]
    top: int
    images: list[str] = field(default_factory=list)

    def block(self, block: tree.Block) -> str:
        match block:
            case tree.Heading(level, content, anchor, aside):
                target = f'<a id="{anchor}"></a>' if anchor else ""
                heading = f"{'#' * (level - self.top + 2)} {target}{_inlines(content)}"
                return f"{heading}\n\n{_line(_inlines(aside))}" if aside else heading
            case tree.Paragraph(content):
                return _line(_inlines(content))
            case tree.Equation(anchor=anchor):
                target = f'<a id="{anchor}"></a>\n\n' if anchor else ""
                rows = _maths(chain(block.numbered)).splitlines()
                return target + "\n".join(("$$", *map(_unlisted, rows), "$$")) if rows else ""
            case tree.Table(header, body, align):
                cells = [[_inlines(cell) for cell in row] for row in (header or ((),) * len(align), *body)]
                cells.insert(1, [{"l": ":--", "c": ":-:", "r": "--:"}[side] for side in align])
                return "\n".join(f"| {' | '.join(row)} |" for row in cells)
            case tree.Figure(scene, caption):
                from derive.writers.images import to_png

                name = f"figure-{len(self.images) + 1}"
                self.images.append(f"[{name}]: data:image/png;base64,{base64.b64encode(to_png(scene, _PPI)).decode()}")
                return f"![{_escaped(plain_text(caption))}][{name}]\n\n{_line(_inlines(caption))}".rstrip()
            case tree.Picture(image, caption):
                link = f"![{_escaped(plain_text(caption))}]({FOLDER}/{image.file_name})"
                return f"{link}\n\n{_line(_inlines(caption))}".rstrip()
            case tree.Beside(blocks, figure):
                return self.block(tree.StepGroup((*blocks, figure)))
            case tree.BlockList(listed):
                return "\n\n".join(_item(marker, self.block(tree.StepGroup(item))) for marker, item in listed)
            case tree.WritingSpace():
                return ""
            case tree.FixedPage(scene):
                return self.block(tree.StepGroup((tree.PageBreak(), tree.Figure(scene, ()))))
            case tree.Items(items):
                return "\n\n".join(
                    _line(f"{_escaped(marker)} {_inlines(content)}") if marker else f"- {_line(_inlines(content))}"
                    for marker, content in items
                )
            case tree.Note(content):
                return f"> {_line(_inlines(content))}"
            case tree.Aside(blocks):
                return "\n".join(f"> {line}".rstrip() for line in self.block(tree.StepGroup(blocks)).splitlines())
            case tree.Blanks(fields):
                blank = r"\_" * 16
                return "\n\n".join(_line(f"{_inlines(label)} {blank} {_inlines(unit)}") for label, unit in fields)
            case tree.StepGroup(blocks):
                return "\n\n".join(filter(None, map(self.block, blocks)))
            case tree.Contents(title):
                entries = "\n".join(
                    f"{'  ' * (heading.level - self.top)}- [{_inlines(_unlinked(heading.content))}](#{heading.anchor})"
                    for heading in listed_headings(self.blocks)
                )
                return f"## {_escaped(title)}\n\n{entries}".rstrip()
            case tree.PageBreak():
                return "---"
            case _:
                assert_never(block)


def _item(marker: str, body: str) -> str:
    """Markdown has markers only for bullets and numbers. Any other opens the text of a bullet."""
    if marker and not re.fullmatch(r"[0-9]{1,9}[.)]", marker):
        gap = "\n\n" if re.match(r"\$\$|[|>#-]|\d+[.)] ", body) else " "
        marker, body = "", _line(_escaped(marker)) + gap + body
    opening = f"{marker or '-'} "
    return opening + indent(body, " " * len(opening)).lstrip()


def _unlisted(row: str) -> str:
    """A line of a formula that Markdown will not take for a list item or a heading's underline."""
    return "{}" + row if re.fullmatch(r"[-+=]+|[-+] .*", row) else row


def _unlinked(content: Inlines) -> Inlines:
    return tuple(part for item in content for part in (item.content if isinstance(item, CrossReference) else (item,)))
