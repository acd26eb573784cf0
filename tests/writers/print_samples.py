"""Hand-built documents for the tests of the print writers."""

import math

from hypothesis import strategies as st

from derive.document import tree
from derive.figures.scene import Circle, Label, Path, Scene, Style
from derive.text.inline import CrossReference, Emphasis, Math, Strong

AWKWARD = """O'Neil & Söhne: 50% of #3_a costs $4 \\ "net" <b> {x} ~^ [1] *a* @b // -- `c` ¿Ñandú? ωΔ ≤ 5 µm² H₂O"""

FORMULAS = (
    r"12{,}5\,\mathrm{N{\cdot}m} + 157.08\,\mathrm{rad/s} - 3\,\mathrm{kg\cdot m^{2}} + 4\,\mathrm{\mu m}",
    r"2.677\times10^{4} \approx 8\,\mathrm{mil}\,\angle\,60^{\circ} \ne -50° \pm 3\,\%",
    r"\left(-471.2\,\mathrm{J}\right)^{2} \le \omega_{\mathrm{max}}^2 J_{\text{motor 1}} \operatorname{sen}\theta",
    r"\mathrm{e}^{-t/\tau} + a/b + \sqrt[4]{\frac{a}{b}} + \sqrt{x^2+1} + \tfrac12 m v^2 + \dfrac{1}{2}",
    r"\bar{x} \overline{AB} \dot{\theta}^2 \ddot{x}_1 \hat{n} \tilde{a} \vec{F}_1 + J' + J_2'' + x'^2",
    r"\int_0^{2\pi} T\,\mathrm{d}\theta = \sum_{i=1}^{n} m_i r_i^2 = \lim_{t\to\infty} \max(a, b) \oint \prod_k x",
    r"\left|\frac{a}{b}\right| + 2|x|y + \lvert -z \rvert + \left\{x\right\}",
    r"\left.\frac{\partial f}{\partial x}\right|_0",
    r"\mathbf{U}_1 + \boldsymbol{\alpha} + \mathit{GD}^2 + \mathcal{L} + \sin^2 x \cos(2x)",
    r"\ln\left(\frac{a}{b}\right)",
    r"T = \begin{cases} 2t & \text{if } t < 1 \\ -\frac{1}{2} & \text{otherwise} \end{cases}",
    r"\begin{pmatrix} a & -b \\ c & d \end{pmatrix} \begin{bmatrix} 1 \\ 2 \end{bmatrix}",
    r"\begin{vmatrix} 1 & 2 \\ 3 & 4 \end{vmatrix}",
    r"\begin{aligned} a + b &= \frac{c}{2} \\ d &= -e \end{aligned}",
    r"a\:b\;c\!d\quad e\qquad f~g\ h \Rightarrow 1, \ldots, n \cdots \propto \equiv ω·Δt × 2 − 1 ≥ 0",
    r"x = \boxed{-0.9549\,\mathrm{kg\cdot m^{2}}} = \boxed{\frac{a}{b}} = {x^2}^3 + {}^{a}b",
)


_SHAPES = (
    *("{}{}", "{}+{}", "{}={}", r"\frac{{{}}}{{{}}}", r"\sqrt[{{{}}}]{{{}}}", "{{{}}}^{{{}}}", "{{{}}}_{{{}}}'"),
    *(
        r"\left({}\right|{}",
        r"\left.{}\right\}}^{{{}}}",
        r"\mathrm{{{}}}_{{{}}}",
        r"\mathbf{{{}}}{}",
        r"\boxed{{{}}}{}",
    ),
    *(r"\dot{{{}}}^{{{}}}", r"\overline{{{}}}{}", r"\vec{{{}}}{}", r"\dfrac{{{}}}{{{}}}"),
)
_LEAVES = ("", "x", "ab", "1.5 ", "2{,}5 ", ".", ",", ";", ":", "(", "]", "|", "-", "*", "/", "!", "<", ">", "~", r"\,")


def formulas():
    """Formulas of the subset, however senseless."""
    leaves = st.sampled_from((*_LEAVES, r"\omega ", r"\sum ", r"\max ", r"\#", r"\$", r"\text{a, b}", r"\quad ", r"\!"))
    return st.recursive(
        leaves, lambda inner: st.builds(str.format, st.sampled_from(_SHAPES), inner, inner), max_leaves=8
    )


def scene(phase=0.0):
    wave = tuple((10 + x, 22 + 14 * math.sin(x / 12 + phase)) for x in range(101))
    anchors = ("north", "south", "east", "west")
    return Scene(
        130,
        44,
        (
            Path((*wave[:39], (48, 22), (10, 22)), Style(None, "blue_tint"), closed=True),
            *(Path(((10 + 10 * k, 5), (10 + 10 * k, 40)), Style("faint", width=0.15)) for k in range(11)),
            Path(((10, 22), (110, 22)), Style("red", dash="centre")),
            Path(wave, Style("blue", width=0.45)),
            Circle((120, 22), 8, Style("green", "green_tint", dash="dashed")),
            *(Label((10 + 10 * k, 4), (Math(f"{36 * k}^{{\\circ}}"),), "north") for k in range(11)),
            Label((120, 22), (Math(r"\omega_1"),), colour="red"),
            *(Label((20 + 20 * k, 30), (f"{anchor} ", Math("T_g")), anchor) for k, anchor in enumerate(anchors)),
        ),
    )


def long_sum(terms):
    return "+".join(rf"{k + 1}.25\,\mathrm{{kg}}\cdot\left(0.{k + 11}\,\mathrm{{m}}\right)^{{2}}" for k in range(terms))


def step(number):
    numbers = rf"= \frac{{{number:.1f}\,\mathrm{{J}}}}{{0.02\cdot\left(157.08\,\mathrm{{rad/s}}\right)^{{2}}}}"
    result = rf"= \boxed{{{number / 493.5:.4f}\,\mathrm{{kg\cdot m^{{2}}}}}}"
    why = (
        "That energy changes the speed by ",
        Math(r"\delta\omega"),
        ", so ",
        Math(r"\Delta E = I\delta\omega^2"),
        ".",
    )
    return tree.StepGroup(
        (tree.Paragraph(why), tree.Equation(("I", r"= \frac{\Delta E}{\delta\,\omega^{2}}", numbers, result)))
    )


def table(rows, columns, text="12.5"):
    header = tuple((f"Column {k} ", Math(r"(\mathrm{N{\cdot}m})")) for k in range(columns))
    body = tuple(((f"Row {row}",), *[(text,)] * (columns - 1)) for row in range(rows))
    return tree.Table(header, body, "l" + "r" * (columns - 1))


def everything(language="en", **options):
    prose = "The wheel is slowest at the end of the stroke, and between those two points it gives up the shaded area. "
    if language == "es":
        prose = "El volante gira más despacio al final de la carrera y, entre esos dos puntos, cede el área sombreada. "
    answer = (("(a) Flywheel inertia, ", Math("I")), (Math(r"\mathrm{kg\cdot m^2}"),))
    blocks = (
        tree.Blanks(((("Name",), ()), (("Group",), ()))),
        tree.Note((Strong(("Instructions. ",)), prose * 2)),
        tree.Heading(2, ("Problem 1. A punching press",), "first", ("10 points",)),
        tree.Paragraph(
            (prose * 2, Math(r"m = 12{,}5\,\mathrm{kg}"), " ", Emphasis(("and",)), " ", Math(r"\frac{a}{b}"))
        ),
        tree.Paragraph(
            (AWKWARD, " ", Strong((Math(r"I = 2\,\mathrm{kg}"),)), " ", CrossReference("last", ("See the end.",)))
        ),
        tree.Figure(scene(), ("Torque against the crank angle ", Math(r"\theta"), ".")),
        tree.Items((("(a)", (prose * 2,)), ("(b)", ("Find ", Math(r"\omega_{\mathrm{max}}"), ".")))),
        tree.Blanks((answer, (("(b) Speed",), ("rpm",)), (("(c) The largest fluctuation of energy",), ("J",)))),
        tree.Heading(3, ("(a) Flywheel inertia ", Math("I_1"))),
        step(471.2),
        step(12.0),
        table(3, 4),
        tree.Items((("", ("A bullet.",)), ("", ("Another.",)))),
        tree.Heading(1, ("Formulas",), "formulas"),
        *(tree.Equation((formula,)) for formula in FORMULAS),
        tree.Heading(2, ("Long lines",)),
        tree.Equation(("J", r"= \sum_i m_i r_i^2", "=" + long_sum(3), r"= \boxed{4.2\,\mathrm{kg}}")),
        tree.Equation(("J", r"= \sum_i m_i r_i^2", "=" + long_sum(9), r"= \boxed{4.2\,\mathrm{kg}}")),
        tree.Equation((long_sum(3), "=" + long_sum(3), "= 0")),
        tree.Equation(("J", rf"= \frac{{1}}{{2}}\left[{long_sum(7)}\right]", "= 3")),
        tree.Equation(("J", rf"= \frac{{{long_sum(6)}}}{{2}}", "= 3")),
        tree.Paragraph(("Inline: ", Math(long_sum(7)), " and ", Math(rf"\sqrt{{{long_sum(7)}}}"), " " + "w" * 150)),
        tree.Equation((r"\omega", rf"= \sqrt{{\frac{{{long_sum(7)}}}{{2}}}}", rf"= 2\sqrt{{{long_sum(7)}}}")),
        table(2, 9),
        table(2, 3, prose),
        table(2, 24),
        tree.Heading(2, ("A long table",), "last", (CrossReference("first", ("back",)),)),
        table(45, 3),
        tree.Note((prose * 14,)),
    )
    if options.get("book"):
        blocks = (tree.Contents("Contents"), tree.Heading(1, ("Flywheels & más",)), *blocks)
    return tree.Document(
        "Dynamics of Machines", blocks, language, "Midterm exam · variant 7", "Ana Pérez · 007", **options
    )
