"""The maths subset: what is read, what is refused, and how chains break."""

from contextlib import suppress

import pytest
import typst
from hypothesis import given, settings
from hypothesis import strategies as st

from derive.errors import Refusal
from derive.latex_maths.nodes import Fraction, Number, Symbol, Text
from derive.latex_maths.parse import parse
from derive.text.phrases import maths_text
from derive.writers.breaking import LINE_WIDTH, break_chain
from derive.writers.latex_text import maths
from derive.writers.maths.typst import as_plain_text, to_typst_maths
from derive.writers.maths.widths import maths_width
from derive.writers.typst_text import layout
from tests.writers.print_samples import FORMULAS, formulas, long_sum


def test_a_decimal_comma_stays_inside_its_number():
    assert parse("12{,}5") == (Number("12,5"),)
    assert maths(parse("12{,}5")) == "12{,}5"
    assert to_typst_maths(parse("12{,}5")) == '"12,5"'


@pytest.mark.parametrize(
    ("latex", "text"),
    [
        (r"-1{,}5\,\mathrm{rad/s}", "−1,5\u202frad/s"),
        (r"30^{\circ}", "30°"),
        ("2-1", None),
        ("2x", None),
        ("2^3", None),
    ],
)
def test_only_a_number_and_its_unit_are_set_as_text(latex, text):
    assert as_plain_text(parse(latex)) == text


@pytest.mark.parametrize("latex", [*FORMULAS, long_sum(4)])
def test_estimated_widths_are_close_to_typeset_ones(latex):
    measured = f"measure($ {to_typst_maths(parse(latex))} $).width / 10.91pt"
    source = f"{layout('maths.typ')}\n#show: typeface\n#context [#metadata({measured})<width>]"
    compiler = typst.Compiler(source.encode(), ignore_system_fonts=True)
    width = float(compiler.query("<width>", field="value", one=True))
    assert 0.97 * width < maths_width(parse(latex)) < 1.12 * width + 1


def test_a_negative_angle_is_no_subtraction():
    assert maths(parse(r"8\angle\,-60-1")) == r"8\angle\,{-}60-1"


def test_an_argument_without_braces_is_one_character():
    assert parse(r"\frac12") == (Fraction("frac", (Number("1"),), (Number("2"),)),)
    assert parse("x^23") == parse("x^{2}3")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("ω·Δt", r"\omega\cdot\Delta t"), ("50°", r"50^\circ"), ("s⁻¹", "s^{-1}"), ("µ≤−1", r"\mu\leq-1")],
)
def test_typed_characters_mean_their_commands(typed, meant):
    assert parse(typed) == parse(meant)


@pytest.mark.parametrize(
    ("latex", "named"),
    [
        (r"\input{notes}", r"\input"),
        (r"\text{\input{notes}}", r"\input"),
        (r"\def\x{1}", r"\def"),
        (r"\begin{document}\end{document}", "document"),
        ("^^5c", "^"),
        ("50%", r"\%"),
        ("#1", r"\#"),
        ("a$b", r"\$"),
        ("a & b", "&"),
        (r"a \\ b", r"\\"),
        ("{a", "}"),
        ("a}", "}"),
        (r"\left(a", r"\right"),
        (r"\left a\right)", r"\left"),
        (r"\frac{a}", r"\frac"),
        ("x_1_2", "_"),
        (r"\begin{cases}a\end{pmatrix}", r"\end{cases}"),
        (r"\begin{cases}a&b&c\end{cases}", "2"),
        (r"\omgea", r"\omega"),
        ("{" * 500, "20"),
        (r"\sqrt" * 500, "20"),
        ("x" * 20_001, "20000"),
    ],
    ids=lambda value: value[:24],
)
def test_a_refusal_names_the_cause(latex, named):
    with pytest.raises(Refusal) as caught:
        parse(latex)
    assert caught.value.kind == "invalid"
    assert named in caught.value.message("en").split("”: ")[1]
    assert named in caught.value.message("es").split("»: ")[1]


@given(st.text(st.sampled_from("ab {}\\^~$&#%_\"'ñ"), max_size=20))
def test_any_text_comes_through_a_formula(text):
    assert parse(maths_text(text)) == (Text(text),)


_FRAGMENTS = r"\frac \sqrt \left \right \text \mathrm \begin{cases} \end{cases} \\ \ & { } [ ] ( ^ _ ' x 1 . ° ² % é"


@settings(max_examples=400)
@given(st.lists(st.sampled_from(_FRAGMENTS.split()) | st.characters(), max_size=10).map("".join))
def test_any_input_is_read_or_refused(latex):
    with suppress(Refusal):
        nodes = parse(latex)
        assert maths(nodes).count(r"\left") == maths(nodes).count(r"\right")
        assert to_typst_maths(nodes)


@given(formulas())
def test_written_latex_reads_back_the_same(latex):
    def unbraced(written):
        return written.replace("{", "").replace("}", "")

    once = maths(parse(latex))
    assert unbraced(maths(parse(once))) == unbraced(once)
    assert maths_width(parse(once)) == pytest.approx(maths_width(parse(latex)))


@pytest.mark.parametrize("latex", FORMULAS)
def test_a_short_formula_stays_on_one_line(latex):
    assert [display.lines for display in break_chain((latex,))] == [(parse(latex),)]


def test_a_chain_breaks_between_pieces_and_keeps_the_result_by_its_numbers():
    (display,) = break_chain(("J", "=" + long_sum(2), "=" + long_sum(3), "= 4"))
    assert display.lead == parse("J")
    assert display.lines == (parse("=" + long_sum(2)), parse("=" + long_sum(3) + "= 4"))


@pytest.mark.parametrize("terms", [5, 12, 60])
@pytest.mark.parametrize("shape", ["{}", r"2\left[{}\right]", r"\frac{{{}}}{{2}}", r"\sqrt{{{}}}", "({})^2"])
def test_a_long_sum_is_broken_and_loses_no_term(shape, terms):
    displays = break_chain(("J", "=" + shape.format(long_sum(terms)), "= 4"))
    lines = [line for display in displays for line in display.lines]
    assert max(map(maths_width, lines)) < LINE_WIDTH / 0.86
    written = "".join(map(maths, lines))
    assert (written.count("kg"), written.count("+")) == (terms, terms - 1)


def test_a_line_does_not_break_at_a_sign():
    (display,) = break_chain(("x", "=" + "+".join([r"2.5\cdot-3.125"] * 12)))
    openings = [next(node for node in line if isinstance(node, Symbol)).character for line in display.lines]
    assert openings == ["=", "+"]
