"""Points that are easy to miss or to imagine. A number with one is read as written, or is not sure."""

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
