"""Markdown in long texts, and the texts of released files, which must print as they did."""

import random
import re
import tomllib
from contextlib import suppress
from pathlib import Path

import pytest

from derive.document.prose import formulas_of, is_one_paragraph, pictures_named, prose
from derive.document.tree import BlockList, Equation, Image, Paragraph, Picture, Table
from derive.document.writing_in import kept, partly_filled
from derive.errors import Refusal
from derive.latex_maths.parse import parse
from derive.text.inline import Code, Emphasis, LineBreak, Math, Strong
from derive.text.phrases import PLACEHOLDER, Phrase

TEMPLATES = Path(__file__).parents[2] / "templates"
IMAGE = Image(b"", "png", 40, 20)
SPEED = Math(r"300\,\mathrm{rpm}")


def read(text, filler=SPEED):
    return prose(text, lambda name: (filler,), lambda name: IMAGE)


def released(text):
    phrase = Phrase({"en": " ".join(text.split())}, dict.fromkeys(PLACEHOLDER.findall(text), SPEED))
    return (Paragraph(phrase.inlines("en")),)


def p(*content):
    return Paragraph(content)


def listing(*items):
    return BlockList(tuple((marker, tuple(blocks)) for marker, *blocks in items))


def bullets(*texts):
    return listing(*(("", p(text)) for text in texts))


@pytest.mark.parametrize(
    "text",
    [
        "N*m and kg*m",
        "2*3*4, 2**3**4, a * b * c, (a+b)*(c+d)*(e+f) and {{ a }}*{{ b }}*{{ c }}",
        "x* and y*, the note (*) and the other (*), *.toml and *.csv",
        "load_torque and drive_torque, _x and y_, _load_torque and speed_, v = ____ and w = (____)",
        r"It costs $5 and $10, or \$3 *each, in US$",
        r"C:\data\_new\*.csv, a\*b, \alpha, \\, \[x\] and \(y\)",
        "&amp; &#35; a < b <b>c</b> <https://a.es> <!-- d --> * e",
        "See [1], [2][3], x[1](t), [a]() and ![b] *",
        "[1]: notes.pdf *",
        "``quoted'' and ``again'', `one' and `two'",
        "    An indented text\n        with a deeper line *\n    and more.\n    ",
        "A force of\n- 5 N acts.",
        "The forces are:\n- 5 N at A and 3 N at B.",
        "A force of\n- 5 N and another of\n- 3 N act.",
        "The torque is $a$\n+ $b$\n+ $c$ in all.",
        "See figure\n1. Then go on, as in\n1998. So\n> 5 mm is the\n# of teeth\n# Of bolts\n===\n---\nend",
        "- 5 N",
        "- {{ force }}",
        "1. Find the speed.",
        "> 5 mm",
        "# of teeth: 20",
        "* * *",
        "|x| + |y| < 3\n|z| > 1",
        "$a$$b$$c$ and $a*b*c$, $x_1 + y_1$, $|x|$ and $a\n- b$ *",
        "a\u00a0b\tc\r\nd \ue0000\ue001 \0 *",
    ],
)
def test_what_was_text_stays_text(text):
    assert read(text) == released(text)
    assert is_one_paragraph(text)


def long_texts(value, inside=False):
    if isinstance(value, str) and inside:
        yield value
    for key, item in value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ():
        yield from long_texts(item, inside or key in ("statement", "text", "instructions", "preface", "introduction"))


def test_the_library_prints_as_phrases_do():
    paths = [path for kind in ("exercises", "books", "models") for path in (TEMPLATES / kind).rglob("*.toml")]
    texts = [text for path in paths for text in long_texts(tomllib.loads(path.read_text(encoding="utf-8")))]
    plain = [text.strip() for text in texts if not re.search(r"!\[|\$\$|\*\*|(?m:^ *(?:[-|]|1\.) )", text)]
    assert len(plain) > 200
    plain.append("\n\n".join(plain[:2]))
    for text in (*plain, *(f"{text} |" for text in plain)):  # The bar sends a text through the parser.
        assert read(text) == tuple(block for paragraph in text.split("\n\n") for block in released(paragraph))


WORDS = r"""the wheel turns, N*m kg*m^2 2*3 * load_torque x_ $5 \$ $x_1$ $a*b$ {{n}} $\omega={{n}}$ \ a\b &amp; < >
    [1] (see) <i> 50% 5. = | ¿par? d'Alembert ~ ! {a}"""


def test_a_wrapped_and_indented_paragraph_prints_as_a_phrase_does():
    chance = random.Random(1)
    for _ in range(1500):
        words = ["A", *chance.choices(WORDS.split(), k=chance.randint(1, 25)), "end."]
        words.insert(chance.randrange(1, len(words)), chance.choice(["- 5 N", "+ 3", "1. So", "# 4", "- well -"]))
        gaps = [" ", " ", "  ", "\n", "\n    ", " \r\n\t"]
        text = "".join(word + chance.choice(gaps[:3] if word == "\\" else gaps) for word in words)
        if not any(line.strip().startswith("* ") for line in text.split("\n")):
            assert read(text) == released(text), text


@pytest.mark.parametrize(
    ("text", "blocks"),
    [
        (" \n", ()),
        ("One\ntwo.\n \n\nThree.", (p("One two."), p("Three."))),
        (
            "*a* **b c**, _a heavy wheel_",
            (p(Emphasis(("a",)), " ", Strong(("b c",)), ", ", Emphasis(("a heavy wheel",))),),
        ),
        ("¿*Por qué*?", (p("¿", Emphasis(("Por qué",)), "?"),)),
        ("**in N*m, *not* $x$**", (p(Strong(("in N*m, ", Emphasis(("not",)), " ", Math("x")))),)),
        ("**{{ speed }}**", (p(Strong((SPEED,))),)),
        (r"\*stars\*", (p("*stars*"),)),
        ("Type `a*b* $x$`.", (p("Type ", Code("a*b* $x$"), "."),)),
        ("```\nif a:\n  b\n```", (p(Code("if a:"), LineBreak(), Code("  b")),)),
        ("a  \nb\\\n  c", (p("a", LineBreak(), "b", LineBreak(), "c"),)),
        ("[notes](https://a.es/_b_) [a.es](a.es)", (p("notes (https://a.es/_b_) a.es"),)),
        ("# Data\nText\n## more", (p(Strong(("Data",))), p("Text"), p(Strong(("more",))))),
        ("Find:\n- the speed", (p("Find:"), bullets("the speed"))),
        ("Calcule\n* el par\n* la masa", (p("Calcule"), bullets("el par", "la masa"))),
        ("The masses are:\n- 5 kg\n- 3 kg\n\nEnd", (p("The masses are:"), bullets("5 kg", "3 kg"), p("End"))),
        ("    - a\n      b\n\n    - c\n    ", (bullets("a b", "c"),)),
        ("- a force of\n  - 5 N\n- - 3 N", (bullets("a force of - 5 N", "- 3 N"),)),
        ("Do:\n1. a\n1. b", (p("Do:"), listing(("1.", p("a")), ("2.", p("b"))))),
        ("3) a\n4) b\n7) c", (listing(("3)", p("a")), ("4)", p("b")), ("7)", p("c"))),)),
        ("1. a\n   - b\n\n   c\n2. d", (listing(("1.", p("a"), bullets("b"), p("c")), ("2.", p("d"))),)),
        ("Find:\n\\- a\n1\\. b", (p("Find: - a 1. b"),)),
        (
            "Data:\n| a | $|b|$ |\n|:-:|--:|\n| - 1 | x \\| y |\n| {{ n }} |\nEnd",
            (p("Data:"), Table((("a",), (Math("|b|"),)), ((("- 1",), ("x | y",)), ((SPEED,), ())), "cr"), p("End")),
        ),
        ("| | |\n|-|-|\n|a|b|", (Table((), ((("a",), ("b",)),), "ll"),)),
        ("a | b\n- | -\n1. c | d", (Table((("a",), ("b",)), ((("1. c",), ("d",)),), "ll"),)),
        ("So $$a = b$$. Then", (p("So"), Equation(("a", "= b.")), p("Then"))),
        ("$$\n\\omega\n= {{ n }}\n$$", (Equation((r"\omega", f"= {SPEED.latex}")),)),
        (r"$$a = 1 \\[2mm] b = 2 \\$$", (Equation(("a", "= 1")), Equation(("b", "= 2")))),
        (r"$$a &= 1 \\ &= 2$$", (Equation((r"\begin{aligned}a &= 1 \\ &= 2\end{aligned}",)),)),
        (
            "*See ![At {{ n }}](a.png) it*",
            (p(Emphasis(("See",))), Picture(IMAGE, ("At ", SPEED)), p(Emphasis(("it",)))),
        ),
    ],
)
def test_markdown(text, blocks):
    assert read(text) == blocks


@pytest.mark.parametrize(
    "pieces",
    [
        ("a", r"\le b", r"\approx c"),
        (r"\sum_{i=1}^n f(x=2)", r"= \left[a=b\right]"),
        ("a", "<= b"),
        ("i", "= 1:4"),
        (r"x \bar = y",),
    ],
)
def test_a_display_breaks_only_at_its_outermost_relations(pieces):
    assert read(f"$${' '.join(pieces)}$$") == (Equation(pieces),)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (r"\displaystyle\sum\limits_i \bigl(a\bigr)", r"\sum_i (a)"),
        (r"\omega_{\rm max} \bm{r} 30\degree", r"\omega_{\mathrm{max}} \boldsymbol{r} 30^\circ"),
        (r"\sen x \mbox{ si }", r"\operatorname{sen} x \text{ si }"),
        (r"\begin{align*}a&=b\\[2mm]&=c\end{align*}", r"\begin{aligned}a&=b\\&=c\end{aligned}"),
        (r"\begin{array}{cc}a&b\end{array}", r"\begin{matrix}a&b\end{matrix}"),
        (r"\begin{equation}a \tag{1}\end{equation}", r"a {\qquad\text{(1)}}"),
    ],
)
def test_maths_as_teachers_type_it(typed, meant):
    assert [parse(latex) for latex in formulas_of(f"$${typed}$$")] == [parse(meant)]


@pytest.mark.parametrize(
    ("size", "width"), [("width=6cm", 60), ("width=50%", 83), ('height="1,5 cm"', 30), ("width=8cm height=1in", 50.8)]
)
def test_a_picture_takes_the_size_asked_and_keeps_its_shape(size, width):
    (picture,) = read(f"![](a.png){{{size}}}")
    assert (picture.image.width, picture.image.height) == pytest.approx((width, width / 2))


def test_pictures_and_formulas_are_found_everywhere():
    text = (
        '![$a$](my press (1).png) ![](<b c.svg> "Title")\n\n- ![](figs\\_d_.jpg)\n'
        "- *$b {{ n }}$* `![](no.png) $no$`\n\n"
        "|$c$|\n|-|\n|$$d$$|\n\n$$e={{ n }}$$ ![](my press (1).png)"
    )
    assert pictures_named(text) == ["my press (1).png", "b c.svg", "figs\\_d_.jpg"]
    assert formulas_of(text) == ["a", "b  x", "c", "d", "e= x"]
    assert not any(map(is_one_paragraph, (text, "a\n\nb", "$$a$$", "![](a.png)")))


@pytest.mark.parametrize("value", ["*a*", "![b](c.png)", "a | b", "`c`", "$d$", "# E", "- f", "_g_", "1. h\\"])
def test_what_fills_a_placeholder_is_never_markdown(value):
    text = "{{ a }}\n{{ a }}\n\n|{{ a }}|\n|-|\n\n$$x = {{ a }}$$"
    assert read(text, value)[:2] == (p(value, " ", value), Table(((value,),), (), "l"))
    written = read(partly_filled(text, lambda name: (value,)))
    assert written == (p(f"{value} {value}"), *read(text, value)[1:])


def test_written_values_leave_the_rest_of_the_text_alone():
    text = "  **{{ a }}** at {{ b }} for $5\n\n$$\n{{ a }} = {{ b }}$$ $x {{ b }}$ `{{ b }}`"
    written = partly_filled(text, lambda name: (Math("2"),) if name == "a" else (kept("c"),))
    assert written == "  **$2$** at {{ c }} for $5\n\n$$\n2 = {{ c }}$$ $x {{ c }}$ `{{ c }}`"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("|a|\n|-|\n|1|2|", "|1|2|"),
        ("|a|b|\n|-|\n|1|2|", "line of dashes"),
        ("|a|\n|-|\n|![](b.png)|", "b.png"),
        ("|a" * 31 + "\n" + "|-" * 31, "30 columns"),
        ("Do:\n- a\n  - b\n    - c\n      - d\n        - e", "4 deep"),
        ("![](a.png){width=6}", "width=6"),
        ("![](a.png){width=0cm}", "width=0cm"),
        ("![](a.png){widht=6cm}", "widht"),
        ("a" * 100_001, "100000"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_printed_whole_is_refused(text, cause):
    with pytest.raises(Refusal, match=cause.replace("|", r"\|")):
        read(text)


SIGNS = [
    *"*_`$|\\[]()!#-+:{}<> \n\n\n",
    "  ",
    "1. ",
    "- ",
    "$$",
    "a",
    "word ",
    "{{ n }}",
    "|-|",
    "![](a.png)",
    "```",
    "\ufdd0",
]


def test_any_text_is_read_or_refused_and_loses_no_word():
    chance = random.Random(2)
    for _ in range(4000):
        text = "".join(chance.choices(SIGNS, k=chance.randint(1, 30)))
        with suppress(Refusal):
            printed = repr((read(text), pictures_named(text)))
            formulas_of(text)
            assert printed.count("word") >= text.count("word"), text
            assert "\\ue00" not in printed, text


@pytest.mark.parametrize("end", ["", " |"])
def test_a_no_break_space_is_kept_between_a_number_and_its_unit(end):
    assert read(f"within\u00a0 5\u00a0%\nof\u00a0it{end}") == (p(f"within 5\u00a0% of it{end}"),)
