"""PDFs from both engines, images of figures, and the merged file for the printer."""

import re
import shutil
import subprocess
import sys
from io import BytesIO
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from pypdf import PdfReader

from derive.document import tree
from derive.errors import Refusal
from derive.figures.scene import Label, Scene, Style
from derive.figures.scene import Path as Line
from derive.latex_maths.symbols import ACCENTS, ENVIRONMENTS, FENCES, FONTS, OPERATORS, SPACES, SYMBOLS
from derive.text.inline import CrossReference, Math, Strong
from derive.text.phrases import maths_text
from derive.writers.images import to_png
from derive.writers.latex import to_latex
from derive.writers.merging import merge_for_printing
from derive.writers.pdf import to_pdf
from derive.writers.pdflatex import run_pdflatex
from derive.writers.typst import to_typst
from tests.writers.print_samples import AWKWARD, everything, formulas, step, table

needs_pdflatex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
engines = pytest.mark.parametrize("engine", ["typst", pytest.param("latex", marks=needs_pdflatex)])


def document(*blocks, **options):
    return tree.Document("Title", blocks, **options)


def texts(data):
    """Each page's text, without spaces."""
    return [re.sub(r"[\s\u2060]", "", page.extract_text()) for page in PdfReader(BytesIO(data), strict=True).pages]


@engines
def test_an_exam_has_every_block_within_the_margins(engine):
    pdf = to_pdf(everything(), engine, strict=True)
    pages = texts(pdf.data)
    assert (pdf.pages, pdf.missing, pdf.overflows) == (len(pages), "", ())
    assert all(f"page{number}of{pdf.pages}" in page for number, page in enumerate(pages, 1))
    assert "12,5kg" in pages[0]
    assert "50%of#3_acosts$4" in pages[0]
    continued = next(page for page in pages if "Row44" in page)
    assert continued.startswith("Column0")


@engines
def test_a_spanish_book_has_contents_bookmarks_and_links(engine):
    pdf = to_pdf(everything("es", book=True, paper="letter"), engine, strict=True)
    reader, pages = PdfReader(BytesIO(pdf.data)), texts(pdf.data)
    assert pdf.overflows == ()
    assert (reader.pages[0].mediabox.width, reader.metadata.title) == (612, "Dynamics of Machines")
    assert pages[1].endswith("2")
    chapters = {item.title: reader.get_destination_page_number(item) for item in reader.outline[::2]}
    assert list(chapters) == ["Flywheels & más", "Formulas"]
    assert pages[chapters["Formulas"]].startswith("Formulas")
    assert f"Formulas{chapters['Formulas'] + 1}" in pages[1]
    assert len(reader.pages[1]["/Annots"]) >= 5


@engines
def test_awkward_text_is_printed_wherever_it_stands(engine):
    blocks = [tree.Contents(AWKWARD)]
    for text in (AWKWARD, "*", "[1]", "(a)", "", " ", "a\n\nb\x00\ud800", "x" * 200):
        line = (text,)
        blocks += [
            tree.Heading(2, line, "twice", line),
            tree.Paragraph(
                (
                    Strong(line),
                    CrossReference("twice", line),
                    CrossReference("nowhere", line),
                    Math(maths_text(text[:40])),
                )
            ),
            tree.Table((line, line), ((line, line), (line,)), "l"),
            tree.Items(((text[:4], line),)),
            tree.Note(line),
            tree.Blanks(((line, (text[:9],)),)),
            tree.Figure(Scene(90, 9, (Label((45, 4), (text[:12],)),)), line),
        ]
    empty = (tree.Table((), (), ""), tree.Items(()), tree.Blanks(()), tree.StepGroup(()), tree.Equation(()))
    pdf = to_pdf(tree.Document(AWKWARD, (*blocks, *empty), "es", AWKWARD, AWKWARD, book=True), engine, strict=True)
    assert pdf.overflows == ()
    assert set(pdf.missing) <= {"\ufffd"}
    assert "".join(texts(pdf.data)).count("50%of#3_a") >= 10
    assert PdfReader(BytesIO(pdf.data)).metadata.title == AWKWARD.replace("'", "’")


@engines
def test_the_whole_vocabulary_is_printed(engine):
    vocabulary = [
        *(f"a {typed} b" for typed in (*SYMBOLS, *OPERATORS, *SPACES)),
        *(rf"\{command}{{x\omega A2}}_1^2" for command in (*ACCENTS, *FONTS)),
        *(rf"\left{fence} x \right{fence}" for fence in FENCES.values()),
        *(rf"\begin{{{name}}} [a] & b \\ [c] \\ * \end{{{name}}}" for name in ENVIRONMENTS),
        r"J_{máx} \operatorname{máx} \mathrm{año}",
    ]
    line = tuple(item for latex in vocabulary for item in (Math(latex), " "))
    letters = " ".join(map(chr, range(0xA1, 0x126))) + " " + " ".join(one for one in SYMBOLS if len(one) == 1)
    blocks = (tree.Paragraph(line), tree.Paragraph((Strong(line),)), tree.Paragraph((letters,)))
    pdf = to_pdf(document(*blocks, language="es"), engine, strict=True)
    assert (pdf.missing, pdf.overflows) == ("", ())


@engines
def test_any_formula_of_the_subset_compiles(engine):
    drawn = set()

    @settings(max_examples=300)
    @given(formulas())
    def draw(latex):
        drawn.add(latex)

    draw()
    blocks = [block for latex in sorted(drawn) for block in (tree.Equation((latex,)), tree.Note((Math(latex),)))]
    assert to_pdf(document(*blocks), engine).pages > 5


@given(st.text(max_size=30))
def test_typst_compiles_any_text(text):
    blocks = (tree.Heading(2, (text,)), tree.Paragraph((text, Math(maths_text(text)))))
    assert to_pdf(tree.Document(text, blocks, footer=text)).pages == 1


@needs_pdflatex
def test_pdflatex_reports_what_it_cannot_print():
    others = " ".join(map(chr, (*range(0x126, 0x500), *range(0x1E00, 0x2400), *range(0xFB00, 0xFB07))))
    pdf = to_pdf(document(tree.Paragraph(("Nguyễn 李 Łukasz Șerban",)), tree.Paragraph((others,))), "latex")
    assert pdf.missing.startswith("ễ李")
    assert not set(pdf.missing) & set("ŁȘω")
    assert "Nguyen?" in texts(pdf.data)[0]


def test_typst_reports_what_no_font_has():
    assert to_pdf(document(tree.Paragraph(("Nguyễn Иван Ελένη \u0378",)))).missing == "\u0378"


@engines
def test_ink_past_the_margin_is_reported(engine, monkeypatch):
    monkeypatch.setattr("derive.writers.arranging.fitted", lambda figure, area, width: figure)
    wide = Scene(190, 10, (Line(((0, 5), (190, 5))),))
    assert len(to_pdf(document(tree.Figure(wide, ())), engine, strict=True).overflows) == 1


@engines
def test_no_page_ends_with_a_heading_or_the_opening_of_a_step(engine):
    blocks = []
    for number in range(60):
        blocks += [tree.Paragraph(("Filler.",))] * (number % 4) + [tree.Heading(3, ("Part",))]
        blocks.append((step(number), table(2, 2), table(16, 2), tree.Note(("Mind.",)))[number % 7 % 4])
    pages = texts(to_pdf(document(*blocks), engine).data)
    assert len(pages) > 6
    assert all(page.count("Thatenergy") == page.count("rad/s") for page in pages)
    assert not [page for page in pages if re.match(r"(Column\d\(N.m\))+Part", page)]
    assert not [page for page in pages if re.search(r"Part(Column\d\(N.m\))*page", page)]


@engines
def test_another_process_gives_the_same_bytes(engine, tmp_path):
    script = (
        f"import sys; sys.path.insert(0, {str(Path(__file__).parents[2])!r})\n"
        "from derive.document.tree import Document\n"
        "from derive.writers.pdf import to_pdf\n"
        "from tests.writers.print_samples import step\n"
        f"sys.stdout.buffer.write(to_pdf(Document('Title', (step(1),)), {engine!r}).data)"
    )
    other = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, check=True)
    assert other.stdout == to_pdf(document(step(1)), engine).data


@pytest.mark.parametrize("write", [to_latex, to_typst])
def test_every_formula_passes_the_parser(write):
    bad = (Math(r"\input{notes}"),)
    figure = tree.Figure(Scene(9, 9, (Label((1, 1), bad),)), ())
    for block in (tree.Paragraph(bad), tree.Equation((bad[0].latex,)), tree.Heading(2, bad), figure):
        with pytest.raises(Refusal, match=r"\\input is not supported"):
            write(document(block))


def test_a_missing_or_unknown_engine_is_refused(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(Refusal, match="not installed"):
        to_pdf(document(), "latex")
    with pytest.raises(Refusal, match="Did you mean “typst”"):
        to_pdf(document(), "typts")


@needs_pdflatex
def test_a_failing_or_endless_pdflatex_is_refused():
    with pytest.raises(Refusal, match="Undefined control sequence"):
        run_pdflatex(r"\nonsense")
    with pytest.raises(Refusal, match=r"after 0\.3 s"):
        run_pdflatex(r"\def\again{\again}\again", time_limit=0.3)


@engines
def test_each_merged_paper_starts_a_sheet(engine):
    def paper(name, pages):
        return to_pdf(document(*[tree.Paragraph((name,)), tree.PageBreak()] * pages), engine).data

    papers = [paper("Ana", 1), paper("Ben", 2), paper("Eva", 3)]
    merged = merge_for_printing(iter(papers))
    assert texts(merged) == [*texts(papers[0]), "", *texts(papers[1]), *texts(papers[2]), ""]
    assert merged == merge_for_printing(papers)
    assert len(merge_for_printing(papers[:1] * 20)) < 2 * len(papers[0])


def test_a_png_has_the_scene_the_right_way_up():
    corner = Line(((0, 0), (10, 0), (10, 10), (0, 10)), Style(None, "ink"), closed=True)
    image = Image.open(BytesIO(to_png(Scene(50.8, 25.4, (corner,)), ppi=100))).convert("L")
    assert image.size == (200, 100)
    assert image.getpixel((10, 90)) < 30 < 250 < image.getpixel((10, 10))


@pytest.mark.parametrize(("anchor", "right", "below"), [("north west", True, True), ("south east", False, False)])
def test_a_label_lies_on_the_far_side_of_its_anchor(anchor, right, below):
    image = Image.open(BytesIO(to_png(Scene(50.8, 25.4, (Label((25.4, 12.7), ("Mass",), anchor),)), ppi=100)))
    left, top, end, bottom = image.convert("L").point(lambda grey: 255 * (grey < 128)).getbbox()
    assert 0 <= (left - 100 if right else 100 - end) < 5
    assert 0 <= (top - 50 if below else 50 - bottom) < 5
