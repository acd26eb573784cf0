"""A draw that the release passed over is still passed over, though the problem can be solved."""

from pathlib import Path

from derive.problems.exercise import load_exercise
from derive.problems.variants import deal


def test_a_draw_with_several_roots():
    variants = deal(load_exercise(Path(__file__).with_name("roots.toml")), "12345678")
    assert [each.table["given"]["a"] for each in variants.values()] == [
        -3.5,
        -1.25,
        -2.5,
        -3.25,
        -0.75,
        -1.75,
        -0.5,
        -3,
    ]
