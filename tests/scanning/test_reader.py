"""The reader alone, on a sample sheet."""

from functools import cache

import cv2
import numpy as np
import pytest

from derive.scanning.geometry import SheetCode, code_area
from derive.scanning.reader import read_page
from tests.scanning.filling import PER_MM, PLAIN_HAND, Filler, copied, photographed, written
from tests.scanning.samples import printed, sample_sheet

CELLS = {
    "1.inertia": "0.955",
    "1.diameter": "-1137,5",
    "1.irregularity": "3.2e-4",
    "1.energy": "0; -471.2; 88; 7",
    "2.correction.A": "11,5 @ 120",
    "2.coefficient": "",
    "3.stability": "unstable",
    "3.answer": "D",
    "4.answer": "4",
}
READ = {name: cell.replace(",", ".") for name, cell in CELLS.items()}
SHEET = sample_sheet()


def boxes_of(name, sheet=SHEET):
    return [box for page in printed(sheet)[0] for box in page.boxes if box.answer == name]


def filler(sheet=SHEET, cells=CELLS, page=0, engine="typst", **manner):
    pages, pdf = printed(sheet, engine)
    # The title has a page before the sheet's.
    result = Filler(pdf, page + 1, **manner)
    for name, cell in cells.items():
        own = [box for box in pages[page].boxes if box.answer == name]
        if own:
            result.answer([{"box": box.box} | ({"option": box.option} if box.option else {}) for box in own], cell)
    return result


def read(picture, sheet=SHEET):
    pages = enumerate(printed(sheet)[0], 1)
    expected = {SheetCode.of(sheet.exam, sheet.id, sheet.questions, n, page.boxes): page.boxes for n, page in pages}
    return read_page(picture if picture.ndim == 2 else cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY), sheet.paper, expected)


def sure(reading):
    return {name: answer.text for name, answer in reading.answers.items() if answer.is_sure}


@cache
def filled():
    return filler().picture()


def covered(picture, *rectangles, shade=255):
    picture = picture.copy()
    for rectangle in rectangles:
        x, y, width, height = (round(length * PER_MM) for length in rectangle)
        picture[y : y + height, x : x + width] = shade
    return picture


SPOILT = {
    "on its side": lambda page: np.ascontiguousarray(np.rot90(page)),
    "at 100 dpi": lambda page: cv2.resize(page, None, fx=0.394, fy=0.394, interpolation=cv2.INTER_AREA),
    "stretched to other paper": lambda page: cv2.resize(page, (1700, 2200), interpolation=cv2.INTER_AREA),
    "with a corner torn off": lambda page: covered(page, (0, 0, 25, 22)),
    "without its foot": lambda page: page[: 275 * PER_MM],
    "without opposite corners": lambda page: covered(page, (0, 0, 16, 16), (190, 280, 20, 17)),
}


@pytest.mark.parametrize("way", SPOILT)
def test_every_kind_of_field_is_read(way):
    assert sure(read(SPOILT[way](filled()))) == READ


@pytest.mark.parametrize(("device", "pen"), [("grey", "pencil"), ("black and white", "blue"), ("phone", "pencil")])
def test_a_copier_and_a_phone(device, pen):
    picture, random = filler(pen=pen).picture(), np.random.default_rng(len(device + pen))
    reading = read(photographed(picture, random) if device == "phone" else copied(picture, random, device != "grey"))
    assert sure(reading).items() <= READ.items()
    assert len(sure(reading)) >= len(READ) - 2


def test_large_print_from_the_other_engine():
    sheet = sample_sheet(font_points=20, paper="letter", language="es")
    pages = [read(filler(sheet, page=page, engine="latex").picture(), sheet) for page in range(len(printed(sheet)[0]))]
    assert len(pages) > 1
    assert {name: text for page in pages for name, text in sure(page).items()} == READ


def test_an_empty_sheet_is_empty():
    reading = read(photographed(filler(cells={}).picture(), np.random.default_rng(0)))
    assert sure(reading) == dict.fromkeys(CELLS, "")


def lettered(page, x, y, text, height=5.0, width=12.0):
    page.write((x, y, width, height / 0.55), text)


DOUBTFUL = {
    "struck through": lambda page, x, y: page.stroke((x + 8, y + 5.5), (x + 30, y + 5)),
    "struck aslant": lambda page, x, y: page.stroke((x + 10, y + 8), (x + 27, y + 3)),
    "scribbled over": lambda page, x, y: page.stroke(*((x + 11 + n, y + 2 + 6 * (n % 2)) for n in range(16))),
    "a sign outside": lambda page, x, y: page.stroke((x - 3.5, y + 5), (x - 0.9, y + 5)),
    "a digit over the edge": lambda page, x, y: page.stroke((x + 38, y + 3), (x + 43, y + 3), (x + 41, y + 8)),
    "another number above": lambda page, x, y: lettered(page, x + 20, y - 6, "47", 4),
    "a unit": lambda page, x, y: lettered(page, x + 28, y + 1, "mm", 5, 11),
    "a power": lambda page, x, y: lettered(page, x + 25, y - 0.3, "3", 3, 4),
}


@pytest.mark.parametrize("way", [None, *DOUBTFUL])
def test_a_number_that_is_crossed_out_or_not_alone_is_not_sure(way):
    numbers, page = {"1.diameter": "25.3", "2.coefficient": "10"}, filler(cells={})
    for name, number in numbers.items():
        x, y, _, height = boxes_of(name)[0].box
        page.write((x + 11, y, 15, height), number)
        if way:
            DOUBTFUL[way](page, x, y)
    assert {name: text for name, text in sure(read(page.picture())).items() if name in numbers} == (
        {} if way else numbers
    )


def test_a_comma_that_touches_a_digit_is_not_passed_over():
    assert sure(read(filler(crowded=True).picture())).items() <= READ.items()


def test_writing_that_has_faded_in_black_and_white_is_not_sure():
    page = filler()
    grains = np.random.default_rng(0).random(page.ink.shape) < 0.75
    page.ink = cv2.erode(page.ink, np.ones((4, 4), np.uint8)) * grains
    reading = read(np.uint8(255) * (cv2.cvtColor(page.picture(), cv2.COLOR_RGB2GRAY) > 128))
    assert reading.is_faded and not sure(reading).keys() - {"3.stability", "3.answer"}


def test_a_power_of_ten_and_half_an_answer():
    x, y, _, height = boxes_of("1.diameter")[0].box
    page = filler(cells={"2.correction.A": " @ 45", "1.energy": "1; ; 3; 4"})
    page.write((x + 1, y + 1, 26, height - 1), "2.5x10")
    lettered(page, x + 27, y + 0.3, "-3", 3, 7)
    answers = read(page.picture()).answers
    assert answers["1.diameter"].text == "2.5e-3"
    assert (answers["2.correction.A"].text, answers["2.correction.A"].is_sure) == ("? @ 45", False)
    assert (answers["1.energy"].text, answers["1.energy"].is_sure) == ("1; ?; 3; 4", False)


@pytest.mark.parametrize(
    ("full", "crossed", "text"),
    [("AC", "", "A; C"), ("AC", "A", "C"), ("B", "B", "B"), ("", "B", "B")],
)
def test_bubbles_that_are_doubled_or_crossed_out_are_not_sure(full, crossed, text):
    page = filler(cells={})
    for box in boxes_of("3.answer"):
        x, y, side, _ = box.box
        if box.option in full:
            page.shade(box.box)
        if box.option in crossed:
            page.stroke((x - 0.8, y - 0.8), (x + side + 0.8, y + side + 0.8))
            page.stroke((x - 0.8, y + side + 0.8), (x + side + 0.8, y - 0.8))
    answer = read(page.picture()).answers["3.answer"]
    assert (answer.text, answer.is_sure) == (text, False)


def test_a_box_that_a_fold_hides_is_not_taken_for_empty():
    assert "1.inertia" not in sure(read(covered(filled(), (18, 50, 52, 24))))


def test_pages_that_cannot_be_read_are_told_apart():
    blank = np.full((2200, 1700, 3), 250, np.uint8)
    assert read(copied(blank, np.random.default_rng(0))).sighting.is_blank
    title = read(Filler(printed(SHEET)[1], 0).picture()).sighting
    assert not (title.code or title.has_marks)
    no_code = read(covered(filled(), code_area("a4"), shade=0))
    assert no_code.sighting.has_marks and no_code.picture and not no_code.sighting.code
    no_marks = read(filled()[: 100 * PER_MM])
    assert no_marks.sighting.code.student == "001" and no_marks.picture and not no_marks.answers


def test_two_sheets_in_one_picture_are_both_named_and_not_mixed():
    other = filler(sample_sheet(id="002"), dict.fromkeys(["1.inertia"], "7")).picture()
    reading = read(np.hstack([filled(), other]))
    assert {code.student for code in (reading.sighting.code, *reading.sighting.others)} == {"001", "002"}
    assert not reading.answers or sure(reading) == READ


def test_digits_that_stand_on_the_frame_keep_their_feet():
    x, y, _, height = boxes_of("1.diameter")[0].box
    page = filler(cells={})
    line = cv2.resize(written("2823", PLAIN_HAND, page.random, crowded=False), (220, 60))
    foot, left = round((y + height + 0.3) * PER_MM), round((x + 5) * PER_MM)
    page.ink[foot - 60 : foot, left : left + 220] = line
    assert read(page.picture()).answers["1.diameter"].text == "2823"
