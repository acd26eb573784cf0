"""Points and signs that are easy to miss or to imagine. A number with one is read as written, or is not sure."""

import cv2
import numpy as np
import pytest

from derive.scanning.ink import BoxInk
from derive.scanning.numbers import read_number
from derive.scanning.reader import SURE
from tests.scanning.filling import PLAIN_HAND

HEIGHT, FOOT = 44, 76


def digits_at(places, lowered=None, bold=1):
    """A box's darkness, with each digit's left edge at its place."""
    darkness = np.zeros((116, 352), np.float32)
    for left, digit in places.items():
        glyph = PLAIN_HAND(digit, None)
        x, y, width, height = cv2.boundingRect(glyph)
        across, foot = width * HEIGHT // height, FOOT + 15 * (digit == lowered)
        small = cv2.resize(glyph[y : y + height, x : x + width], (across, HEIGHT), interpolation=cv2.INTER_AREA)
        darkness[foot - HEIGHT : foot, left : left + across] = small / 255
    return cv2.dilate(darkness, np.ones((bold, bold), np.uint8))


def sure_text(darkness):
    reading = read_number(BoxInk(darkness, 0.02, True))
    return reading.text if reading.odds >= SURE and not reading.doubts else None


def test_a_point_much_finer_than_the_pen_is_not_passed_over():
    darkness = digits_at({80: "3", 120: "2", 180: "5"}, bold=4)
    assert sure_text(darkness) == "325"
    darkness[FOOT - 4 : FOOT, 163:167] = 1
    assert sure_text(darkness) in ("32.5", None)


@pytest.mark.parametrize("digit", "79")
def test_a_digit_that_hangs_below_the_line_is_no_comma(digit):
    places = {80: "3", 120: digit, 160: "6"}
    assert sure_text(digits_at(places)) == f"3{digit}6"
    assert sure_text(digits_at(places, lowered=digit)) in (f"3{digit}6", None)


def test_a_number_that_ends_in_its_point_may_have_lost_a_digit():
    darkness = digits_at({80: "5", 120: "0"})
    assert sure_text(darkness) == "50"
    cv2.line(darkness, (162, FOOT - 4), (158, FOOT + 8), 1.0, 5)
    assert sure_text(darkness) is None


@pytest.mark.parametrize("digit", "0145689")
@pytest.mark.parametrize("length", [12, 18])
def test_a_minus_that_runs_into_the_first_digit_is_not_passed_over(digit, length):
    darkness = with_dots({80: digit, 140: "7", 180: "6"}, POINT)
    assert sure_text(darkness) == f"{digit}.76"
    row = FOOT - HEIGHT // 2
    edge = int(darkness[row].argmax())
    darkness[row - 2 : row + 2, min(80, edge) - length : edge] = 1
    assert sure_text(darkness) in (f"-{digit}.76", None)


def with_dots(places, *dots):
    """Each dot is its x, y, radius and darkness."""
    darkness = digits_at(places)
    for x, y, radius, dark in dots:
        cv2.circle(darkness, (x, y), radius, dark, -1)
    return darkness


ROOMY = {80: "4", 140: "7", 180: "6"}
POINT = (126, FOOT - 4, 3, 1.0)


@pytest.mark.parametrize("dust", [(), [(280, 40, 3, 1.0)], [(174, 40, 1, 1.0)]], ids=["clean", "far", "fine"])
def test_a_point_is_sure_despite_dust_that_is_unlike_it_or_far_away(dust):
    assert sure_text(with_dots(ROOMY, POINT, *dust)) == "4.76"


@pytest.mark.parametrize(
    ("places", "dots"),
    [
        pytest.param(ROOMY, [(126, FOOT - 4, 4, 0.6)], id="pale"),
        pytest.param(ROOMY, [(126, FOOT - 16, 3, 1.0)], id="off the line"),
        pytest.param(ROOMY, [POINT, (127, FOOT - 36, 2, 1.0)], id="under another piece"),
        pytest.param(ROOMY, [POINT, (174, FOOT - 34, 3, 1.0)], id="like a speck among the digits"),
        pytest.param({80: "4", 130: "7", 178: "6"}, [(121, FOOT - 3, 2, 1.0)], id="no room left for it"),
    ],
)
def test_a_mark_that_may_be_dust_or_a_piece_of_a_digit_is_no_sure_point(places, dots):
    assert sure_text(with_dots(places, *dots)) is None


def test_a_poor_point_will_do_after_a_lone_zero():
    assert sure_text(with_dots({80: "0", 120: "2", 160: "6"}, (115, FOOT - 3, 2, 1.0))) == "0.26"


def test_a_raised_comma_is_read():
    darkness = digits_at(ROOMY)
    cv2.line(darkness, (128, FOOT - HEIGHT), (124, FOOT - HEIGHT + 12), 1.0, 4)
    assert sure_text(darkness) == "4.76"
