"""A document with every kind of block, for the writers' tests."""

from random import Random

from hypothesis import strategies as st

from derive.document import tree
from derive.figures.scene import Circle, Label, Scene
from derive.text.inline import Code, CrossReference, Emphasis, LineBreak, Math, Strong
from derive.text.phrases import maths_text
from tests.figures.samples import SAMPLES
from tests.writers.paper_samples import DRAWING

AWKWARD = r"<b> & % _ # $ \ * | =1+1 ^ ~ {x} [y](z) `q` $$ \(a\) ñ"
INERTIA = (
    "I",
    r"= \frac{\Delta E}{\delta\,\omega^{2}}",
    r"= \frac{471{,}2\ \mathrm{J}}{0{,}02 \cdot \left(157{,}08\ \mathrm{rad/s}\right)^{2}}",
    r"= \boxed{0{,}9549\ \mathrm{kg{\cdot}m^{2}}}",
)
LONG_SUM = ("W", "= " + " + ".join(rf"{n}10.5\ \mathrm{{J}}" for n in range(1, 15)), r"= \boxed{10\,647\ \mathrm{J}}")


def every_block(text="Flywheel", language="en", figures=1):
    blocks = (
        tree.Contents("Contents"),
        tree.Heading(1, (text,)),
        tree.Heading(2, ("Problem 1 ", Math(r"\omega_{\max}")), "one", ("4 points",)),
        tree.Paragraph((text, " ", Strong((text,)), " at ", Math(r"30^\circ"), ", ", Emphasis(("slowly",)), ".")),
        tree.Note((text,)),
        tree.Items((("(a)", (text,)), ("(b)", ("Find ", Math(r"\bar{T}_{\mathrm{m}}"), ".")), ("", (text,)))),
        tree.Blanks((((Math("I"), " ="), ("kg·m²",)), ((text,), ()))),
        tree.Heading(3, ("(a) Inertia",)),
        tree.StepGroup(
            (tree.Paragraph(("See ", CrossReference("one", ("the problem",)), ".")), tree.Equation(INERTIA))
        ),
        tree.Equation(LONG_SUM),
        tree.Equation((r"D", r"= \sqrt[4]{\frac{32 I}{\pi \rho b}}", r"\approx \int_0^{2\pi} T\,\mathrm{d}\theta")),
        tree.Equation((r"\begin{cases} 1 & x > 0 \\ -\vec{V}_1' & x \le 0 \end{cases}", "= " + maths_text(text))),
        tree.Table((("Name",), (Math("|x|"),), ("Value",)), (((text,), (Math("a_1"),), ("12.5",)),) * 2, "lcr"),
        tree.Table((), (tuple((f"{n}000.25",) for n in range(1, 13)),), "r" * 12),
        tree.PageBreak(),
        *(tree.Figure(draw(Random(3)), (text,)) for draw in SAMPLES[:figures]),
    )
    return tree.Document(text, blocks, language, subtitle=text, footer=text)


texts = st.lists(st.sampled_from([*AWKWARD.split(), *" \n\x1b\x00\u202e李-", "word", "1.", "w" * 45]), max_size=6).map(
    "".join
)
_maths = st.one_of(st.sampled_from([*INERTIA, *LONG_SUM]), texts.map(maths_text))
_simple = st.lists(st.one_of(texts, _maths.map(Math), texts.map(Code), st.just(LineBreak())), max_size=3).map(tuple)
_inlines = st.lists(
    st.one_of(texts, _maths.map(Math), st.builds(Strong, _simple), st.builds(Emphasis, _simple)), max_size=3
).map(tuple)


def _several(items, most=3):
    return st.lists(items, max_size=most).map(tuple)


_rows = st.tuples(_inlines, _inlines)
_leaves = st.one_of(
    st.builds(tree.Heading, st.integers(1, 3), _inlines, st.just(""), _inlines),
    st.builds(tree.Paragraph, _inlines),
    st.builds(tree.Equation, _several(_maths)),
    st.builds(tree.Table, st.one_of(st.just(()), _rows), _several(_rows), st.just("lr")),
    st.builds(tree.Figure, st.just(Scene(20, 9, (Circle((4, 4), 3), Label((12, 4), ("<&>",))))), _inlines),
    st.builds(tree.Items, _several(st.tuples(texts, _inlines))),
    st.builds(tree.Note, _inlines),
    st.builds(tree.Blanks, _several(_rows)),
    st.builds(tree.Picture, st.just(DRAWING), _inlines),
    st.builds(tree.WritingSpace, st.sampled_from([0, 5, 60, 400])),
)
_holders = st.one_of(
    st.builds(tree.Aside, _several(_leaves)),
    st.builds(tree.BlockList, _several(st.tuples(texts, _several(_leaves, 2)), 2)),
    st.builds(tree.Beside, _several(_leaves), st.builds(tree.Picture, st.just(DRAWING), _inlines)),
)
_outermost = st.one_of(_leaves, _holders, st.builds(tree.Contents, texts), st.just(tree.PageBreak()))
_blocks = _several(st.one_of(_outermost, st.builds(tree.StepGroup, _several(_outermost))), 8)


@st.composite
def _documents(draw):
    return tree.Document(draw(texts), draw(_blocks), draw(st.sampled_from(["en", "es"])), draw(texts), draw(texts))


documents = _documents()
