"""Web pages, Markdown and Word."""

import io
import json
import re
import shutil
import sys
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import pypandoc
import pytest
from hypothesis import given, settings

from derive.document import tree
from derive.errors import Refusal
from derive.latex_maths import symbols
from derive.latex_maths.parse import parse
from derive.text.inline import Math, Strong
from derive.text.phrases import maths_text
from derive.writers.html import blocks_html, font, inlines_html, stylesheet, to_html
from derive.writers.markdown import to_markdown
from derive.writers.portable import lines, portable, terms
from derive.writers.word import to_docx
from tests.writers.screen_samples import AWKWARD, INERTIA, LONG_SUM, documents, every_block

VOCABULARY = (
    *(f"a {typed} b" for typed in (*symbols.SYMBOLS, *symbols.OPERATORS, *symbols.SPACES)),
    *(f"\\{command}{{x}}" for command in (*symbols.ACCENTS, *symbols.FONTS)),
    *(f"\\{command}{{1}}{{2}}" for command in symbols.FRACTIONS),
    *(rf"\left{fence} x \right{fence}" for fence in symbols.FENCES.values()),
    *(rf"\begin{{{name}}} [a] & b \\ [c] & d \end{{{name}}}" for name in symbols.ENVIRONMENTS),
    *(r"\operatorname{sen} x", r"\mathbf{\text{a b}}", r"\mathrm{\text{ñ}}^{2}", "{}^{a}", maths_text(AWKWARD)),
)


def parsed(fragment):
    fragment = fragment.replace("&nbsp;", "\u00a0").replace("&ApplyFunction;", "\u2061")
    return ElementTree.fromstring("<div>" + re.sub(r"<(wbr|hr|br|img)([^>]*)>", r"<\1\2/>", fragment) + "</div>")


def text_of(element):
    return "".join(element.itertext()).replace("\u00a0", " ")


@given(documents)
def test_any_document_is_well_formed_html_without_the_users_tags(document):
    for maths in ("mathml", "tex"):
        assert parsed(blocks_html(document.blocks, document.language, maths=maths)).find(".//b") is None


def test_a_page_keeps_text_as_text_and_needs_no_network():
    page = to_html(every_block(AWKWARD, "es"))
    main = parsed(re.search(r"<main.*</main>", page, re.DOTALL)[0])
    assert text_of(main).count(AWKWARD) == 15
    assert main.find(".//svg").get("aria-label") == AWKWARD
    assert {link.get("href") for link in main.iter("a")} == {f"#{one.get('id')}" for one in main.iterfind(".//*[@id]")}
    assert len(main.findall(".//section[@class='step']")) == 1
    assert '<html lang="es">' in page and "<b>" not in page and "://" not in page


def test_the_whole_vocabulary_becomes_mathml():
    for latex in VOCABULARY:
        element = parsed(inlines_html((Math(latex),)))
        assert element.find("math") is not None and element.find(".//merror") is None, latex
    assert text_of(parsed(inlines_html((Math(r"\mathbf{\text{a b}}"),)))) == "a b"


def test_a_decimal_comma_stays_within_its_number():
    assert [number.text for number in parsed(inlines_html((Math("f(1{,}5, 2)"),))).iter("mn")] == ["1,5", "2"]


@pytest.mark.parametrize("write", [to_html, to_markdown, to_docx])
def test_a_formula_outside_the_subset_is_refused(write):
    with pytest.raises(Refusal, match="href"):
        write(tree.Document("", (tree.Paragraph((Math(r"\href{a}{b}"),)),)))


def test_a_fragment_for_another_site_has_tex_and_images():
    blocks = (tree.Paragraph((r"\(x\) $$$", Math("a<b"))), tree.Equation(("x", "= 1")), every_block().blocks[-1])
    fragment = blocks_html(blocks, maths="tex", image=lambda figure: f'<img alt="{figure.caption[0]}">')
    assert re.findall(r"\\\(.*?\\\)|\\\[.*?\\\]|\$\$", fragment) == [r"\(a&lt;b\)", r"\[x=1\]"]
    assert '<img alt="Flywheel">' in fragment and "<svg" not in fragment and "<math" not in fragment


def test_the_font_can_be_served_apart():
    assert font().startswith(b"wOF2")
    assert 'url("/static/f.woff2")' in stylesheet("/static/f.woff2") and "base64" not in stylesheet("/static/f.woff2")


def test_breaking_a_formula_loses_nothing_and_spares_brackets():
    assert [portable(term) for term in terms(parse("= -a + (b - c) - d"), 1)] == ["=-a", "{}+(b-c)", "{}-d"]
    broken = [re.sub(r"\{\}|\\quad", "", portable(lead + row)) for lead, row in lines(LONG_SUM)]
    assert len(broken) > 1 and "".join(broken) == portable(parse(" ".join(LONG_SUM)))


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_a_page_fits_a_telephone_and_its_labels_fit_their_places():
    from playwright.sync_api import sync_playwright

    overflowing = """() => [...document.querySelectorAll('.equation')].map(one => one.scrollWidth > one.clientWidth)"""
    widest_label = """() => Math.max(...[...document.querySelectorAll('foreignObject')].map(
        one => one.querySelector('span').offsetWidth / (one.width.baseVal.value - 160)))"""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page, noise = browser.new_page(viewport={"width": 390, "height": 800}), []
        page.on("console", lambda message: noise.append(message.text))
        page.on("request", lambda request: noise.append(request.url))
        page.set_content(to_html(every_block(figures=5)))
        assert page.evaluate("document.fonts.ready.then(fonts => [...fonts].map(font => font.status))") == ["loaded"]
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        assert page.evaluate(overflowing) == [False] * 4
        assert 0.8 < page.evaluate(widest_label) < 1.12
        assert [item for item in noise if not item.startswith("data:")] == []
        browser.close()


def read_markdown(document, to):
    return pypandoc.convert_text(to_markdown(document), to, "gfm-smart", extra_args=["--wrap=none"])


def test_markdown_reads_back_with_its_text_and_structure():
    document = every_block(AWKWARD)
    syntax = json.dumps(json.loads(read_markdown(document, "json")))
    counts = {
        kind: syntax.count(f'"t": "{kind}"') for kind in ("Table", "DisplayMath", "InlineMath", "Strong", "Image")
    }
    assert counts == {"Table": 2, "DisplayMath": 4, "InlineMath": 8, "Strong": 1, "Image": 1}
    assert "data:image/png;base64,iVBOR" in syntax
    prose = replace(document, blocks=tuple(block for block in document.blocks if not isinstance(block, tree.Equation)))
    assert read_markdown(prose, "plain").count(AWKWARD) == 15


def test_text_that_looks_like_markdown_stays_a_paragraph():
    texts = ("1. one", "2)", "- two", "+ three", "---", "===", "# four", "> five", "    six", "```", "[a]: b", "&amp;")
    document = tree.Document("", tuple(tree.Paragraph((text,)) for text in texts))
    assert [text_of(one) for one in parsed(read_markdown(document, "html")).findall("p")] == [*map(str.strip, texts)]


def test_bold_and_maths_survive_awkward_neighbours():
    content = (Strong(("(a) ",)), "x", Math("a"), Math("b"), "2")
    syntax = read_markdown(tree.Document("", (tree.Paragraph(content),)), "html")
    assert "<strong>(a) </strong>" in syntax and syntax.count('class="math inline"') == 2


def word_parts(document):
    with zipfile.ZipFile(io.BytesIO(to_docx(document))) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_a_word_file_has_native_equations_and_keeps_text():
    parts = word_parts(replace(every_block(AWKWARD, "es"), paper="letter"))
    roots = {name: ElementTree.fromstring(data) for name, data in parts.items() if name.endswith((".xml", ".rels"))}
    body = roots["word/document.xml"]
    assert "".join(text.text or "" for text in body.iterfind(".//{*}t")).count(AWKWARD) >= 13
    assert len(body.findall(".//{*}oMathPara")) > 4 and len(body.findall(".//{*}borderBox")) == 2
    assert len(body.findall(".//{*}tblHeader")) == 1
    assert sorted(body.find(".//{*}pgSz").attrib.values()) == ["12240", "15840"]
    assert text_of(roots["word/footer.xml"]) == f"{AWKWARD}página 1 de 1"
    assert sum(name.endswith(".png") for name in parts) == 1
    styles = {value for style in roots["word/styles.xml"] for value in style.attrib.values()}
    assert {value for style in body.iterfind(".//{*}pStyle") for value in style.attrib.values()} <= styles
    assert all(len(paragraph.findall("{*}pPr")) == 1 for paragraph in body.iterfind(".//{*}p"))


def test_word_sets_the_whole_vocabulary():
    body = word_parts(tree.Document("", tuple(tree.Equation((latex,)) for latex in VOCABULARY)))["word/document.xml"]
    assert body.count(b"<m:oMathPara>") == len(VOCABULARY)


@settings(max_examples=8)
@given(documents)
def test_any_document_becomes_word_and_markdown(document):
    assert ElementTree.fromstring(word_parts(document)["word/document.xml"]).find(".//{*}sectPr") is not None
    assert not re.search(r"<b>|[\x00\x1b]", to_markdown(document))


def test_a_word_file_is_the_same_every_time():
    document = tree.Document("Same", (tree.Equation(INERTIA), every_block().blocks[-1]))
    assert to_docx(document) == to_docx(document)
    assert b"2000-01-01" in word_parts(document)["docProps/core.xml"]


def test_word_without_pandoc_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pypandoc", None)
    with pytest.raises(Refusal, match=re.escape("derive-machines[word]")):
        to_docx(every_block())


def test_word_formulas_are_fit_for_libreoffice_too():
    chain = ("x", *[r"= 1{,}5\,\mathrm{kg} + 2{,}5\,\mathrm{kg} + 3{,}5\,\mathrm{kg} + 4{,}5\,\mathrm{kg}"] * 4)
    body = ElementTree.fromstring(word_parts(tree.Document("", (tree.Equation(chain),)))["word/document.xml"])
    lines = [[text.text for text in line.iterfind(".//{*}t")] for line in body.iterfind(".//{*}oMath")]
    assert len(lines) > 1 and all(line[0] != "=" and {"1,5", "kg"} <= set(line) for line in lines)


@pytest.mark.parametrize(
    ("latex", "part"),
    [
        ("1{,}5", "<mn>1,5</mn>"),
        ("a - b", "<mo>−</mo>"),
        ("a = -b", '<mo lspace="0" rspace="0">−</mo>'),
        ("{} - b", '<mo lspace="0.2222em" rspace="0.2222em">−</mo>'),
        (r"\mathrm{kg}", "<mi>kg</mi>"),
        (r"\mathrm{m}", '<mi mathvariant="normal">m</mi>'),
        (r"\mathbf{F}\boldsymbol{\omega}\mathcal{L}", "𝐅</mi><mi>𝝎</mi><mi>ℒ"),
        (r"\sum_{i=1}^n x", "<munderover>"),
        (r"\int_0^1 x", "<msubsup>"),
        ("a < b", "<mo>&lt;</mo>"),
    ],
)
def test_mathml_sets_signs_and_letters_as_tex_does(latex, part):
    assert part in inlines_html((Math(latex),))
