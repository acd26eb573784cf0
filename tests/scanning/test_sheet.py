import itertools

import numpy as np
import pypdfium2
import pytest

from derive.errors import Refusal
from derive.scanning.fields import SheetField
from derive.scanning.geometry import CLEARANCE, PAPER_MM, SheetCode, coded_id, grown
from derive.scanning.sheet import sheet_pages
from derive.text.inline import Math
from tests.scanning.samples import FIELDS, printed, sample_sheet

AWKWARD = (
    SheetField("5.long", ("A label that goes on " * 30, Math(r"\frac{a}{b}")), ("kg·m²/(s·rad·mm)",), problem="5"),
    SheetField("5.word", ("W" * 90,), kind="bubbles", options=(("A", ("M" * 120,)), ("B", ("no",))), problem="5"),
    SheetField("12.many", ("Twenty values",), ("J",), "list", 20, problem="12"),
)


@pytest.mark.parametrize(
    ("engine", "changes"),
    [
        ("typst", {}),
        ("latex", {"language": "es", "name": ""}),
        ("typst", {"paper": "letter", "font_points": 18, "language": "es"}),
        ("latex", {"paper": "letter", "font_points": 30, "title": "Long " * 60, "name": "$x$ #y " * 40}),
    ],
)
def test_boxes_are_printed_where_they_are_said_to_be_with_nothing_near_them(engine, changes):
    sheet = sample_sheet(fields=FIELDS + AWKWARD, **changes)
    pages, pdf = printed(sheet, engine)
    for page, sheet_page in zip(list(pypdfium2.PdfDocument(pdf))[-len(pages) :], pages, strict=True):
        dark = np.asarray(page.render(scale=10 * 25.4 / 72, grayscale=True).to_pil()) < 160

        def ink(rectangle, dark=dark):
            x, y, width, height = (round(10 * length) for length in rectangle)
            return dark[y : y + height, x : x + width].sum()

        for box in sheet_page.boxes:
            assert ink(grown(box.box, CLEARANCE)) == ink(grown(box.box, 0.4)) > 100, box
            assert ink(grown(box.box, -0.5 - bool(box.option) * 0.15 * box.box[2])) == 0, box


@pytest.mark.parametrize("points", [9, 11, 14, 18, 24, 40])
@pytest.mark.parametrize("paper", PAPER_MM)
def test_every_box_is_on_a_page_once_and_an_answer_is_never_parted(points, paper):
    pages = sheet_pages(sample_sheet(fields=FIELDS + AWKWARD, font_points=points, paper=paper))
    assert sum(len(page.boxes) for page in pages) == 18 + 23
    answers = [answer for page in pages for answer in dict.fromkeys(box.answer for box in page.boxes)]
    assert answers == [field.answer for field in FIELDS + AWKWARD]
    width, height = PAPER_MM[paper]
    for page in pages:
        boxes = [box.box for box in page.boxes]
        assert all(x > 17 and x + w < width - 17 and y > 40 and y + h < height - 16 for x, y, w, h in boxes)
        for a, b in itertools.combinations(boxes, 2):
            assert any(max(a[k] - b[k] - b[k + 2], b[k] - a[k] - a[k + 2]) > 2 * CLEARANCE for k in (0, 1))


def test_thirty_numbers_fit_one_page_and_large_print_has_larger_boxes():
    fields = tuple(SheetField(f"1.x{n}", ("Torque",), ("N·m",), problem=str(n // 6)) for n in range(30))
    (usual,), large = (sheet_pages(sample_sheet(fields=fields, font_points=points)) for points in (11, 22))
    assert large[0].boxes[0].box[3] == 2 * usual.boxes[0].box[3]


def test_a_list_that_no_page_holds_is_refused():
    with pytest.raises(Refusal, match=r"1\.x has more boxes"):
        sheet_pages(sample_sheet(fields=(SheetField("1.x", ("x",), kind="list", count=200),)))


@pytest.mark.parametrize("id", ["001", "a b-7", "Núñez", "x" * 80])
def test_the_code_names_the_student_and_changes_with_the_questions_and_the_boxes(id):
    boxes = sheet_pages(sample_sheet())[0].boxes
    code = SheetCode.of("EXAM22", id, "ASKED2", 2, boxes)
    assert SheetCode.parse(code.text) == code
    assert code.student == coded_id(id) != coded_id(id + "1") and len(code.text) < 46
    assert code != SheetCode.of("EXAM22", id, "OTHER2", 2, boxes)
    assert code != SheetCode.of("EXAM22", id, "ASKED2", 2, boxes[1:])
    assert SheetCode.parse("a code on a textbook's cover") is None
