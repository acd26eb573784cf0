"""Whatever is drawn in a box, the reader answers, and takes hardly any of it for a number."""

import cv2
import numpy as np

from derive.scanning.ink import BoxInk
from derive.scanning.numbers import read_number
from derive.scanning.reader import SURE


def scribble(random):
    darkness = np.zeros((116, 352), np.float32)
    for _ in range(random.integers(3, 14)):
        steps = random.normal(0, random.choice([1, 4, 12, 40]), (random.integers(2, 9), 2))
        points = (random.uniform((0, 20), (352, 96)) + steps.cumsum(axis=0)).astype(np.int32)
        cv2.polylines(darkness, [points], False, random.uniform(0.3, 1), int(random.choice([1, 2, 3, 6, 20])))
    return BoxInk(darkness, random.choice([0, 0.02]), True)


def test_scribbles_are_seldom_sure():
    random = np.random.default_rng(0)
    readings = [read_number(scribble(random)) for _ in range(100)]
    assert sum(bool(one.text) and one.odds >= SURE and not one.doubts for one in readings) <= 2


def test_a_box_that_is_all_black_is_not_empty():
    assert read_number(BoxInk(np.ones((116, 352), np.float32), 0, True)).text
