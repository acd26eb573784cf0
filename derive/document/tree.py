"""The closed set of blocks. A document is in one language, and its numbers are already printed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256
from typing import Literal

from derive.figures.scene import Scene
from derive.text.inline import Inlines

# LaTeX's "11pt", in PostScript points.
FONT_POINTS = 10.91


@dataclass(frozen=True)
class Heading:
    """Level 1 is a book's chapter, and starts a page; 2 is a problem or section; 3 is a part.

    `aside` stands at the right end of the line: a problem's points, or links. An anchor is ASCII letters, digits and
    hyphens. A heading that is not `listed`, such as one of a book's many problems, stays out of the contents.
    All that stands under a `whole` one is printed on one page, if a page can hold it.
    """

    level: int
    content: Inlines
    anchor: str = ""
    aside: Inlines = ()
    listed: bool = True
    whole: bool = False


@dataclass(frozen=True)
class Paragraph:
    """One that `is_caption` names the table under it. One that `starts_afresh` is not run on from the one before."""

    content: Inlines
    is_caption: bool = False
    starts_afresh: bool = False


@dataclass(frozen=True)
class Equation:
    """One displayed chain, as LaTeX pieces: `("I", "= \\frac{a}{b}", "= 0.9549")`.

    Every piece but the first opens with its relation sign. A writer breaks a chain that is too wide between pieces,
    and within a long sum if it must. `number`, if any, is what the text calls it by, and links go to its `anchor`.
    """

    pieces: tuple[str, ...]
    number: int | str = 0
    anchor: str = ""

    @property
    def numbered(self) -> tuple[str, ...]:
        """The pieces and then the number, for where it cannot stand at the margin."""
        return (*self.pieces, rf"\qquad\text{{({self.number})}}") if self.number else self.pieces


@dataclass(frozen=True)
class Table:
    """`align` has one of `l`, `c`, `r` for each column. Without a header there is no heading row.

    Each of the small `pictures` has its row and column, from 0. That cell's text is then its text alternative.
    A table with a `stretched` column is as wide as the page, and that column has all the room to spare.
    """

    header: tuple[Inlines, ...]
    rows: tuple[tuple[Inlines, ...], ...]
    align: str
    pictures: tuple[tuple[int, int, Image], ...] = ()
    stretched: int | None = None

    @property
    def is_paired(self) -> bool:
        """Whether it has names and their values, two to a row."""
        return not self.header and self.align == "llll"

    @cached_property
    def pictured(self) -> dict[tuple[int, int], Image]:
        """By row and column, with the heading row counted."""
        return {(row + bool(self.header), column): image for row, column, image in self.pictures}


@dataclass(frozen=True)
class Figure:
    """The caption is also the figure's text alternative."""

    scene: Scene
    caption: Inlines


@dataclass(frozen=True)
class Image:
    """An author's file, checked and made safe, and its natural size in millimetres."""

    data: bytes = field(repr=False)
    format: Literal["png", "jpeg", "svg"]
    width: float
    height: float

    @cached_property
    def file_name(self) -> str:
        """The same for the same data, and for no other."""
        return f"{sha256(self.data).hexdigest()[:16]}.{'jpg' if self.format == 'jpeg' else self.format}"


@dataclass(frozen=True)
class Picture:
    """It is shrunk to fit the page, and never stretched. The caption is also its text alternative."""

    image: Image
    caption: Inlines


@dataclass(frozen=True)
class Beside:
    """Blocks with a figure at their right, if it can be small enough; else the figure follows them."""

    blocks: tuple[Block, ...]
    figure: Figure | Picture


@dataclass(frozen=True)
class Items:
    """A list. Each item is its marker, such as `(a)`, or "" for a bullet, and its text."""

    items: tuple[tuple[str, Inlines], ...]


@dataclass(frozen=True)
class BlockList:
    """A list whose items hold blocks: several paragraphs, displayed maths, another list. Markers are as in `Items`."""

    items: tuple[tuple[str, tuple[Block, ...]], ...]


@dataclass(frozen=True)
class Note:
    """A paragraph set apart: a warning, or an exam's instructions."""

    content: Inlines


@dataclass(frozen=True)
class Aside:
    """Blocks set apart as a `Note` is, such as instructions of several paragraphs."""

    blocks: tuple[Block, ...]


@dataclass(frozen=True)
class Blanks:
    """Boxes to write in: each has a label before it and a unit, perhaps empty, after it.

    `wide` ones fill the line. `paired` ones stand two to a line, as a phasor's size and angle do. A box
    that is several `lines` tall stands under its label, with no unit.
    """

    fields: tuple[tuple[Inlines, Inlines], ...]
    wide: bool = False
    paired: bool = False
    lines: int = 1


@dataclass(frozen=True)
class WritingSpace:
    """Lightly ruled space to write in, so many millimetres high. Unless `whole`, it may run on to another page."""

    height: float
    whole: bool = False


@dataclass(frozen=True)
class FixedPage:
    """A page of its own, with no margins or footer. The scene is as large as the paper, whatever the type size."""

    scene: Scene


@dataclass(frozen=True)
class StepGroup:
    """One step of a solution. Its opening text stays on the page of its first formula; a web page can reveal it."""

    blocks: tuple[Block, ...]


@dataclass(frozen=True)
class Contents:
    """The headings of levels 1 and 2, linked, under this title."""

    title: str


@dataclass(frozen=True)
class PageBreak:
    pass


Block = (
    Heading
    | Paragraph
    | Equation
    | Table
    | Figure
    | Picture
    | Beside
    | Items
    | BlockList
    | Note
    | Aside
    | Blanks
    | WritingSpace
    | StepGroup
    | Contents
    | PageBreak
    | FixedPage
)


def ungrouped(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        yield from ungrouped(block.blocks) if isinstance(block, StepGroup) else (block,)


@dataclass(frozen=True)
class Masthead:
    """What a department prints round the title of an exam."""

    logo: Image | None = None
    institution: str = ""
    course: str = ""
    date: str = ""
    duration: str = ""


@dataclass(frozen=True)
class Document:
    """Every page's foot has `footer` and "page n of m".

    A `book` has bookmarks, and a title page with the lines of `imprint` at its foot. Other pages name their chapter.
    `font_size` is in points, and all else grows with it. A `dense` document, such as an exam paper, has less white.
    """

    title: str
    blocks: tuple[Block, ...]
    language: str = "en"
    subtitle: str = ""
    footer: str = ""
    paper: Literal["a4", "letter"] = "a4"
    book: bool = False
    imprint: tuple[str, ...] = ()
    masthead: Masthead | None = None
    font_size: float = FONT_POINTS
    dense: bool = False
