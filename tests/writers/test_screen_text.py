"""Plain formulas, the terminal, and saving."""

import math
import re
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from derive.document import tree
from derive.errors import Refusal
from derive.writers.plain import plain_maths
from derive.writers.save import render, save
from derive.writers.terminal import columns, to_terminal
from tests.writers.screen_samples import AWKWARD, INERTIA, documents, every_block


@pytest.mark.parametrize(
    ("latex", "plain"),
    [
        (" ".join(INERTIA), "I = ΔE/(δ ω²) = 471,2 J/(0,02·(157,08 rad/s)²) = 0,9549 kg·m²"),
        (r"\frac{a+b}{c} - \frac{a}{b c}", "(a + b)/c − a/(bc)"),
        (r"\frac{\frac{a}{b}}{\frac{c}{d}}", "(a/b)/(c/d)"),
        (r"\frac{a}{b} c + \frac{a}{b}^2", "(a/b)c + (a/b)²"),
        (r"\frac{157\ \mathrm{rad/s}}{2\ \mathrm{s}}", "(157 rad/s)/(2 s)"),
        (r"\frac{(a+b)}{(c+d)} + \frac{1}{(a)(b)}", "(a + b)/(c + d) + 1/((a)(b))"),
        (r"\frac{1}{2} m_a \omega_{\max}^2 r_1", "½m_a ω_max² r₁"),
        (r"2\frac{1}{2}", "2·½"),
        (r"\sqrt{2} g + \sqrt{2g} + \sqrt[4]{\frac{I}{k}}", "√2·g + √(2g) + ∜(I/k)"),
        (r"\frac{\sin\alpha}{2} \ne \sin\frac{\alpha}{2}", "(sin α)/2 ≠ sin(α/2)"),
        (r"= -3 - (-2) e^{-t/\tau}", "= −3 − (−2)e^(−t/τ)"),
        (r"\frac{1}{1.2\times10^{-3}}", "1/(1.2 × 10⁻³)"),
        (r"\frac{4\angle 30^\circ}{2\angle -10^\circ}", "(4∠30°)/(2∠−10°)"),
        (r"\frac{|a-b|}{|-c|}", "|a − b|/|−c|"),
        (r"E_{i+1} + \dot\omega'", "E_(i+1) + ω̇′"),
    ],
)
def test_plain_formulas(latex, plain):
    assert plain_maths(latex) == plain


def _grown(parts):
    """Formulas as (LaTeX, value, whether it is a sum). Values stay positive, so that roots exist."""

    def factor(part):
        return rf"\left({part[0]}\right)" if part[2] else part[0]

    pairs = st.tuples(parts, parts)
    return st.one_of(
        pairs.map(lambda p: (f"{p[0][0]} + {p[1][0]}", p[0][1] + p[1][1], True)),
        pairs.map(lambda p: (rf"{factor(p[0])} \cdot {factor(p[1])}", p[0][1] * p[1][1], False)),
        pairs.map(lambda p: (f"{factor(p[0])} {factor(p[1])}", p[0][1] * p[1][1], False)),
        pairs.map(lambda p: (rf"\frac{{{p[0][0]}}}{{{p[1][0]}}}", p[0][1] / p[1][1], False)),
        parts.map(lambda p: (rf"\sqrt{{{p[0]}}}", math.sqrt(p[1]), False)),
        parts.map(lambda p: (rf"\left({p[0]}\right)^{{2}}", p[1] ** 2, False)),
    )


VALUES = {"a": 2.0, "b": 3.0, "c": 5.0}
formulas = st.recursive(st.sampled_from([(name, value, False) for name, value in VALUES.items()]), _grown, max_leaves=9)


@settings(max_examples=200)
@given(formulas)
def test_a_plain_formula_keeps_its_value(formula):
    python = re.sub(r"√(\w)", r"√(\1)", plain_maths(formula[0]))
    python = re.sub(r"(?<=[\w)²])(?=[abc(√])", "*", python).replace("·", "*").replace("²", "**2").replace("√", "sqrt")
    assert eval(python, {"sqrt": math.sqrt, **VALUES}) == pytest.approx(formula[1])


@given(documents, st.integers(20, 120))
def test_no_line_is_too_wide_and_colour_changes_nothing_else(document, width):
    plain = to_terminal(document, width, colour=False)
    assert all(columns(line) <= width for line in plain.split("\n"))
    assert not re.search(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]", plain)
    assert re.sub(r"\x1b\[\d+m", "", to_terminal(document, width, colour=True)).split() == plain.split()


def test_every_block_reaches_the_terminal():
    text = to_terminal(every_block(AWKWARD, "es"), 200)
    assert text.count(AWKWARD) == 15
    assert f"[Figura: {AWKWARD}]" in text


def test_a_chain_breaks_between_pieces_and_its_result_is_bold():
    document = tree.Document("", (tree.Equation(INERTIA),))
    assert to_terminal(document, 50).splitlines() == [
        "    I = ΔE/(δ ω²)",
        "      = 471,2 J/(0,02·(157,08 rad/s)²)",
        "      = 0,9549 kg·m²",
    ]
    assert "\x1b[1m0,9549 kg·m²\x1b[22m" in to_terminal(document, 50, colour=True)


def test_columns_line_up_with_wide_characters():
    table = tree.Table((("Name",), ("x",)), ((("李明",), ("1.5",)), (("Ana",), ("12.5",))), "lr")
    lines = to_terminal(tree.Document("", (table,))).splitlines()
    assert lines == ["  Name     x", "  ────  ────", "  李明   1.5", "  Ana   12.5"]


def test_the_terminal_writer_imports_nothing_heavy():
    code = "import sys, derive.writers.terminal, derive.writers.save; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"sympy", "numpy", "typst", "jinja2", "pylatex"} & set(loaded)


@pytest.mark.parametrize(
    ("name", "mark"),
    [
        ("a.PDF", b"%PDF"),
        ("a.tex", b"\\documentclass"),
        ("a.html", b"<!DOCTYPE"),
        ("a.md", b"# Fly"),
        ("a.docx", b"PK"),
    ],
)
def test_the_suffix_chooses_the_format(tmp_path, name, mark):
    path = tmp_path / "new" / "folder" / name
    assert save(every_block(), path) == ""
    assert mark in path.read_bytes()[:400]


def test_unknown_formats_are_refused(tmp_path):
    with pytest.raises(Refusal, match=r"a\.odt.*\.pdf, \.tex"):
        save(every_block(), tmp_path / "a.odt")
    with pytest.raises(Refusal, match="Did you mean “html”"):
        render(every_block(), "htm")
    assert list(tmp_path.iterdir()) == []
