"""Whatever is typed, the parsers answer or refuse. `DERIVE_FUZZ=100` tries a hundred times as much."""

import cmath
import os
import random

import pytest

from derive.errors import Refusal
from derive.formulas.parser import DEEPEST_EXPRESSION, LONGEST_EXPRESSION, parse
from derive.formulas.printing import in_symbols
from derive.latex_maths.parse import parse as parse_maths
from derive.quantities.reading import read
from derive.writers.maths.latex import to_latex_maths
from derive.writers.maths.typst import to_typst_maths

ROUNDS = 2000 * int(os.environ.get("DERIVE_FUZZ", "1"))
QUANTITY = [
    *"0159.,/-+^*() e@∠°%²×π−\u00a0\0٣",
    "10",
    "000",
    "pi",
    "kg",
    "m",
    "rpm",
    "deg",
    "e30",
    "e-30",
    "inf",
    "nan",
]
EXPRESSION = [*"xy129.,+-*/^()()<= '\"_²", "sqrt(", "sin(", "max(", "sum(", "pi", " m", " kg", "and", "1e99", "**"]
MATHS = [*"{}{}^_x1 ()[]&%#$'~", r"\frac", r"\sqrt", r"\left", r"\right", r"\text", r"\\", r"\mathrm", r"\omega", "\\"]
MATHS += [r"\begin{cases}", r"\end{cases}", r"\boxed", r"\input", r"\,", r"\overline", r"\operatorname"]


def survivors(pieces, attempt):
    """What `attempt` made of the random texts that it did not refuse."""
    chance, results = random.Random(0), []
    for _ in range(ROUNDS):
        text = "".join(chance.choices(pieces, k=chance.randint(1, 9)))
        try:
            results.append(attempt(text))
        except Refusal as refusal:
            assert refusal.message("en") != refusal.message("es"), text
    assert ROUNDS / 200 < len(results) < ROUNDS
    return results


def test_quantities():
    for measure in survivors(QUANTITY, read):
        assert cmath.isfinite(measure.value)
        assert parse_maths(measure.latex("es"))


def test_expressions():
    for tree in survivors(EXPRESSION, parse):
        if not any(op in repr(tree) for op in ("compare", "logic", "word")):
            assert parse_maths(in_symbols(tree, lambda name: "x", "en"))


def test_maths():
    for nodes in survivors(MATHS, parse_maths):
        assert r"\input" not in to_latex_maths(nodes, lambda text: "")
        assert isinstance(to_typst_maths(nodes), str)


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("x+" * LONGEST_EXPRESSION + "x", LONGEST_EXPRESSION),
        ("(" * 300 + "x" + ")" * 300, DEEPEST_EXPRESSION),
        ("x/" * 300 + "x", DEEPEST_EXPRESSION),
        ("-" * 300 + "x", DEEPEST_EXPRESSION),
    ],
    ids=["long", "brackets", "quotients", "signs"],
)
def test_an_expression_past_a_limit_is_refused(text, limit):
    with pytest.raises(Refusal, match=str(limit)):
        parse(text)
