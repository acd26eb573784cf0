"""The answer sheet: plain data in, and for each page a scene and the places of its boxes out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from derive.errors import invalid
from derive.figures.scene import Scene, Style
from derive.scanning import geometry
from derive.scanning.fields import COLUMN_WIDTH, FRAME, FieldLayout, SheetField
from derive.scanning.geometry import HEAD_BOTTOM, MARGIN, PAPER_MM, AnswerBox, SheetCode
from derive.scanning.pen import LEADING, PagePen, fitting_size, text_width, wrapped
from derive.text.inline import Inlines, Strong
from derive.text.phrases import Words

say = Words(__file__)
_USUAL_POINTS = 11.0
_LARGEST_SCALE, _SMALLEST_SCALE = 3.0, 0.7
# Usual print is set this much smaller if one page then holds it.
_TIGHTER = (0.92, 0.85)
_GUTTER = 7.0
_FOOT = 16.0
_RULE_GAP = 1.5
_ADVICE_POINTS = 9.0
_BLACK, _WHITE = Style(None, "ink"), Style(None, "paper")


@dataclass(frozen=True)
class AnswerSheet:
    """`exam` and `questions` are fingerprints: of the exam, and of what this student is asked."""

    exam: str
    questions: str
    id: str
    name: str
    title: str
    fields: tuple[SheetField, ...]
    language: str = "en"
    paper: str = "a4"
    font_points: float = _USUAL_POINTS

    @property
    def scale(self) -> float:
        """Boxes grow with large print, and never shrink with small."""
        return min(max(1.0, self.font_points / _USUAL_POINTS), _LARGEST_SCALE)


@dataclass(frozen=True)
class SheetPage:
    scene: Scene
    boxes: tuple[AnswerBox, ...]


@dataclass(frozen=True)
class _FieldRow:
    """Fields side by side, each with its distance from the left."""

    problem: str
    fields: tuple[tuple[float, FieldLayout], ...]

    @property
    def label_height(self) -> float:
        return max(layout.label_height for _, layout in self.fields)

    @property
    def height(self) -> float:
        return self.label_height + max(layout.body_height for _, layout in self.fields)


def sheet_pages(sheet: AnswerSheet) -> list[SheetPage]:
    """One page, unless the fields need more. An answer's boxes are never parted."""
    advice, pages = _paged(sheet, sheet.scale)
    for scale in _TIGHTER if len(pages) > 1 and sheet.scale == 1 else ():
        if len((tighter := _paged(sheet, scale))[1]) == 1:
            advice, pages = tighter
            break
    return [_page(sheet, rows, advice, number, len(pages)) for number, rows in enumerate(pages, 1)]


def _paged(sheet: AnswerSheet, scale: float) -> tuple[list[Inlines], list[list[tuple[float, _FieldRow]]]]:
    """The lines of advice, and each page's rows with their distances from the top."""
    advice = _advice(sheet)
    bottom = PAPER_MM[sheet.paper][1] - _FOOT
    top = HEAD_BOTTOM + len(advice) * _ADVICE_POINTS * sheet.scale * LEADING + 2
    pages: list[list[tuple[float, _FieldRow]]] = [[]]
    for row in _rows(sheet, scale, bottom - HEAD_BOTTOM - _RULE_GAP):
        opens = not pages[-1] or pages[-1][-1][1].problem != row.problem
        if top + opens * _RULE_GAP + row.height > bottom:
            # A first field that needs a whole page displaces the advice.
            advice = advice if pages[-1] else []
            pages += [[]] if pages[-1] else []
            top, opens = HEAD_BOTTOM, True
        top += opens * _RULE_GAP
        pages[-1].append((top, row))
        top += row.height
    return advice, pages


def _advice(sheet: AnswerSheet) -> list[Inlines]:
    kinds = {field.kind for field in sheet.fields}
    keys = ["how_to_write"] * bool(kinds - {"bubbles", "points", "formula"})
    keys += ["how_to_write_formulas"] * ("formula" in kinds) + ["how_to_choose"] * ("bubbles" in kinds)
    keys += ["how_to_correct"] * bool(kinds - {"points"}) + ["leave_points"] * ("points" in kinds)
    text = tuple(item for key in keys for item in (*say(key).inlines(sheet.language), " "))
    return wrapped(text, _ADVICE_POINTS * sheet.scale, PAPER_MM[sheet.paper][0] - 2 * MARGIN, 20)


def _rows(sheet: AnswerSheet, scale: float, tallest: float) -> Iterator[_FieldRow]:
    width = PAPER_MM[sheet.paper][0] - 2 * MARGIN - _GUTTER * sheet.scale
    for problem, fields in groupby(sheet.fields, lambda field: field.problem):
        row: list[tuple[float, FieldLayout]] = []
        left = 0.0
        for field in fields:
            layout, taken = _laid_out(field, scale, width, tallest)
            if row and (left + taken > width + 1e-6 or _FieldRow(problem, (*row, (left, layout))).height > tallest):
                yield _FieldRow(problem, tuple(row))
                row, left = [], 0.0
            row.append((left, layout))
            left += taken
        yield _FieldRow(problem, tuple(row))


def _laid_out(field: SheetField, scale: float, width: float, tallest: float) -> tuple[FieldLayout, float]:
    """The field and the width that it takes. A long list is set smaller, until a page holds it."""
    while scale >= _SMALLEST_SCALE:
        columns = max(1, int(width / (COLUMN_WIDTH * scale)))
        layout = FieldLayout(field, scale, width / columns, columns)
        if layout.label_height + layout.body_height <= tallest:
            return layout, layout.span * width / columns
        scale *= 0.95
    raise invalid(say("too_many_boxes", answer=field.answer), "answer_sheet")


def _page(
    sheet: AnswerSheet, rows: Sequence[tuple[float, _FieldRow]], advice: list[Inlines], number: int, pages: int
) -> SheetPage:
    pen = PagePen(*PAPER_MM[sheet.paper])
    for x, y in geometry.mark_centres(sheet.paper):
        pen.rectangle(geometry.grown((x, y, 0, 0), geometry.MARK_SIDE / 2), _BLACK)
        pen.circle(x, y, geometry.MARK_HOLE / 2, _WHITE)
    _draw_head(pen, sheet, number, pages)
    if number == 1:
        pen.lines(MARGIN, HEAD_BOTTOM, advice, _ADVICE_POINTS * sheet.scale, pen.width - 2 * MARGIN)
    boxes, problem = [], None
    for top, row in rows:
        if row.problem != problem:
            problem, label = row.problem, (Strong((row.problem,)),)
            pen.line((MARGIN, top - _RULE_GAP), (pen.width - MARGIN, top - _RULE_GAP), Style("muted", width=0.15))
            points = fitting_size(label, _USUAL_POINTS * sheet.scale, _GUTTER * sheet.scale - 2.5)
            pen.text(MARGIN, top + 2 * sheet.scale, label if problem else (), points)
        for left, layout in row.fields:
            boxes += layout.draw(pen, MARGIN + _GUTTER * sheet.scale + left, top + row.label_height)
    _draw_code(pen, SheetCode.of(sheet.exam, sheet.id, sheet.questions, number, boxes), sheet.paper)
    return SheetPage(pen.scene(), tuple(boxes))


def _draw_head(pen: PagePen, sheet: AnswerSheet, number: int, pages: int) -> None:
    left, top, width, height = geometry.name_area(sheet.paper)
    scale = min(sheet.scale, 1.4)

    def write(y: float, content: Inlines, points: float) -> None:
        """Small type is the price of a long text, and the rest of a very long one."""
        for line in wrapped(content, 7.0, width, 1):
            pen.text(left, y, line, fitting_size(line, points * scale, width))

    heading = say("heading_paged", page=number, pages=pages) if pages > 1 else say("heading")
    write(12.0, (Strong((sheet.title,)),), 13.0)
    write(19.0, (*heading.inlines(sheet.language), " · ", *say("id", id=sheet.id).inlines(sheet.language)), 10.0)
    if sheet.name:
        write(top + height / 2, (sheet.name,), 13.0)
    else:
        label = say("name").inlines(sheet.language)
        indent = text_width(label, 10.0 * scale) + 2
        pen.text(left, top + height / 2, label, 10.0 * scale)
        pen.rectangle((left + indent, top, width - indent, height), FRAME)


def _draw_code(pen: PagePen, code: SheetCode, paper: str) -> None:
    """Each run of dark modules is one thick line."""
    import segno

    matrix = segno.make_qr(code.text, error="M").matrix
    left, top, side, _ = geometry.code_area(paper)
    module = side / len(matrix)
    # A little wider than its row, so that no hairline shows between two rows.
    style = Style(width=module + 0.02)
    for row, modules in enumerate(matrix):
        x, y = left, top + (row + 0.5) * module
        for is_dark, run in groupby(modules):
            start, x = x, x + len(list(run)) * module
            if is_dark:
                pen.line((start, y), (x, y), style)
