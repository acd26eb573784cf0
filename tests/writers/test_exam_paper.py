"""What an exam paper needs of the writers: a masthead, pictures, boxes, room, large print and a fixed page."""

import re
import subprocess
import zipfile
from dataclasses import replace
from io import BytesIO
from itertools import accumulate
from xml.etree import ElementTree

import pypdfium2
import pytest
from hypothesis import given, settings
from PIL import ImageChops

from derive.document import tree
from derive.figures.checks import faults
from derive.figures.resizing import narrowed
from derive.figures.scene import LABEL_POINTS, Label
from derive.text.inline import Code, LineBreak, Math
from derive.writers.arranging import arranged
from derive.writers.attachments import attachments
from derive.writers.boxes import box_lines
from derive.writers.html import blocks_html, to_html
from derive.writers.images import image_as, to_svg
from derive.writers.latex import to_latex
from derive.writers.markdown import to_markdown
from derive.writers.pdf import to_pdf
from derive.writers.terminal import to_terminal
from derive.writers.type_area import type_area
from derive.writers.word import to_docx
from tests.writers.paper_samples import DRAWING, PROSE, graph, linkage, paper, photo, sheet
from tests.writers.print_samples import AWKWARD, everything, table
from tests.writers.screen_samples import documents
from tests.writers.test_print_pdf import engines, needs_pdflatex, texts

PIXELS_PER_MM = 10
SAID = tree.Paragraph((PROSE["en"] * 2,))


def rendered(data, page=0):
    return pypdfium2.PdfDocument(data)[page].render(scale=PIXELS_PER_MM * 25.4 / 72).to_pil().convert("RGB")


def ink(image):
    """The box round all that is dark, in millimetres."""
    return [side / PIXELS_PER_MM for side in image.convert("L").point(lambda grey: 255 * (grey < 128)).getbbox()]


def letter_height(data, word):
    for page in pypdfium2.PdfDocument(data):
        text = page.get_textpage()
        if found := text.search(word, match_case=True).get_next():
            _, bottom, _, top = text.get_charbox(found[0])
            return top - bottom
    raise AssertionError(f"{word} is not printed")


@engines
@pytest.mark.parametrize(("size", "format"), [(8, "a4"), (tree.FONT_POINTS, "a4"), (18, "letter"), (28, "a4")])
def test_a_paper_keeps_its_margins_and_its_fixed_page_at_any_size(engine, size, format):
    document = paper("es", font_size=size, paper=format)
    pdf = to_pdf(document, engine, strict=True)
    assert (pdf.missing, pdf.overflows) == ("", ())
    pages = texts(pdf.data)
    assert all(words in pages[0] for words in ("EscuelaTécnica", "14dejuniode2027", "Duración:2horas", "Examenfinal"))
    assert "R=350mm" in "".join(pages)
    assert pages[-1] == "Sheet" and all(len(page) > 40 for page in pages[:-1])
    scene = document.blocks[-1].scene
    page = pypdfium2.PdfDocument(pdf.data)[pdf.pages - 1]
    fine = page.render(scale=8, grayscale=True).to_pil()
    corners = [side * scene.width / fine.width for side in fine.point(lambda grey: 255 * (grey < 128)).getbbox()]
    assert [side * 25.4 / 72 for side in page.get_size()] == pytest.approx([scene.width, scene.height], abs=0.1)
    assert corners == pytest.approx([10, 10, scene.width - 10, scene.height - 10], abs=0.1)


@engines
def test_large_print_enlarges_everything(engine):
    usual, large = (to_pdf(paper(font_size=size), engine).data for size in (12, 18))
    for word in ("Problem", "Row", "Crank", "Inertia", "Examen final de", "A drawing", "R = 350", "471"):
        assert letter_height(large, word) / letter_height(usual, word) == pytest.approx(1.5, rel=0.03), word


@engines
def test_long_formulas_and_wide_tables_fit_in_large_print(engine):
    assert to_pdf(everything(font_size=18), engine, strict=True).overflows == ()


@engines
def test_fixed_pages_bring_no_blank_ones(engine):
    fixed = tree.FixedPage(sheet())
    document = tree.Document("", (fixed, fixed, tree.Paragraph(("Between",)), tree.PageBreak(), fixed))
    assert [page[:5] for page in texts(to_pdf(document, engine).data)] == ["Sheet", "Sheet", "Betwe", "Sheet"]


@engines
@pytest.mark.parametrize(
    ("size", "printed"), [((40, 20), (40, 20)), ((830, 200), (166, 40)), ((300, 600), (63.2, 126.5))]
)
def test_a_picture_is_shrunk_to_fit_and_never_stretched(engine, size, printed):
    page = rendered(to_pdf(tree.Document("", (tree.Picture(photo("png", *size), ()),)), engine).data)
    red, green, _ = page.split()
    left, top, right, bottom = ink(ImageChops.invert(ImageChops.subtract(red, green)))
    assert (right - left, bottom - top) == pytest.approx(printed, abs=0.5)


@engines
def test_a_room_taller_than_a_page_runs_on_from_its_question(engine):
    pdf = to_pdf(tree.Document("", (tree.Paragraph(("Why?",)), tree.WritingSpace(400))), engine, strict=True)
    assert (pdf.pages, pdf.overflows) == (2, ())
    columns = (rendered(pdf.data, page).convert("L").crop((1000, 0, 1001, 2800)).tobytes() for page in (0, 1))
    lines = [len(re.findall(rb"[^\xff]+", column)) for column in columns]
    assert sum(lines) == 50 and lines[0] >= 29


@engines
def test_a_dense_paper_has_no_half_empty_page_and_no_boxes_alone(engine):
    blocks = []
    for number in range(9):
        blocks += [tree.Heading(2, (f"Problem {number}",), whole=True), *[SAID] * (1, 9, 4, 12)[number % 4]]
        blocks += [tree.Figure(linkage(), ()), tree.Blanks(((("Answer",), ("J",)),))]
    pdf = to_pdf(tree.Document("Exam", tuple(blocks), dense=True), engine)
    assert not [page for page in texts(pdf.data) if page.startswith("Answer")]
    assert all(ink(rendered(pdf.data, page).crop((0, 0, 2100, 2790)))[3] > 160 for page in range(pdf.pages - 1))


@engines
def test_a_question_stays_with_its_options(engine):
    options = tree.BlockList(
        tuple((f"{letter})", (tree.Paragraph(("Option, and a rather long one",)),)) for letter in "ABCD")
    )
    blocks = [block for count in range(40) for block in (*[SAID] * (count % 3), tree.Paragraph(("Which?",)), options)]
    pages = texts(to_pdf(tree.Document("", tuple(blocks), dense=True), engine).data)
    assert len(pages) > 4 and all(page.count("Option") == 4 * page.count("Which?") for page in pages)


@engines
def test_awkward_text_is_printed_in_the_new_blocks(engine):
    line = (AWKWARD, LineBreak(), Code(AWKWARD), LineBreak(), "[1]")
    held = (tree.Paragraph(line), tree.Table((line,), ((line,),) * 16, "l"), tree.Note(line), tree.WritingSpace(9))
    blocks = (tree.BlockList((("*", held), ("", ()), ("[", held[1:2]))), tree.Aside(held), tree.Heading(2, line))
    blocks += (tree.Beside(held, tree.Picture(DRAWING, line)), tree.Aside(()), tree.BlockList(()), tree.WritingSpace(0))
    for head in (tree.Masthead(), tree.Masthead(photo("png", 300, 20), AWKWARD, AWKWARD, AWKWARD, "[2]")):
        pdf = to_pdf(tree.Document("", blocks, masthead=head), engine, strict=True)
        assert (pdf.missing, pdf.overflows) == ("", ())
        assert "".join(texts(pdf.data)).count("50%of#3_a") >= 140


@settings(max_examples=40)
@given(documents)
def test_typst_sets_any_document(document):
    assert to_pdf(replace(document, dense=True, font_size=14)).pages >= 1


@needs_pdflatex
@pytest.mark.parametrize("folder", ["", "papers"])
def test_a_tex_file_finds_its_pictures_beside_it_or_one_folder_up(tmp_path, folder):
    document = tree.Document("", (tree.Picture(DRAWING, ()), tree.Picture(photo("jpeg"), ())))
    files = attachments(document, "tex") | {f"{folder or '.'}/a.tex": to_latex(document).encode()}
    for name, data in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(data)
    subprocess.run(["pdflatex", "-interaction=batchmode", "a.tex"], cwd=tmp_path / folder, check=True)
    assert "R=350mm" in texts((tmp_path / folder / "a.pdf").read_bytes())[0]


def test_markdown_links_to_its_attachments():
    linked = re.findall(r"!\[[^]]*\]\((.*?)\)", to_markdown(paper()))
    assert len(linked) == 3 and set(linked) == set(attachments(paper(), "md"))
    assert attachments(paper(), "html") == {}


def test_a_figure_stands_beside_text_only_where_its_labels_stay_legible():
    def placed(scene, size=tree.FONT_POINTS):
        document = tree.Document("", (tree.Beside((SAID,) * 6, tree.Figure(scene, ())),), font_size=size, dense=True)
        return arranged(document.blocks, type_area(document))

    beside, *rest = placed(linkage())
    assert 0 < len(beside.blocks) == 6 - len(rest) < 6
    labels = [shape for shape in beside.figure.scene.shapes if isinstance(shape, Label)]
    assert beside.figure.scene.width < linkage().width and min(label.size for label in labels) > 0.87 * LABEL_POINTS
    assert [type(blocks[-1]) for blocks in (placed(graph()), placed(linkage(), 18))] == [tree.Figure] * 2


def test_a_wide_table_in_large_print_is_set_as_several():
    wide = table(2, 9)
    parts = arranged((wide,), type_area(tree.Document("", (), font_size=18)))
    assert len(parts) > 1 and all(part.rows[1][0] == ("Row 1",) for part in parts)
    assert tuple(cell for part in parts for cell in part.header[1:]) == wide.header[1:]
    assert arranged((wide,), type_area(tree.Document("", ()))) == (wide,)


def test_short_options_share_a_line():
    options = tree.BlockList((("A)", (tree.Paragraph(("True.",)),)), ("B)", (tree.Paragraph(("False.",)),))))
    page = pypdfium2.PdfDocument(to_pdf(tree.Document("", (options,), dense=True)).data)[0].get_textpage()
    first, second = (page.get_charbox(page.search(word).get_next()[0]) for word in ("True", "False"))
    assert first[1] == pytest.approx(second[1], abs=0.5) and second[0] > first[0] + 50


def test_a_narrowed_graph_keeps_the_ticks_that_are_data():
    free, listed = narrowed(graph(), 90), narrowed(graph(ticks=[0, 100, 130, 360]), 90)
    assert free.width <= 90 and faults(free) == faults(listed) == []
    assert {("100°",), ("130°",)} <= {shape.content for shape in listed.shapes if isinstance(shape, Label)}
    assert free.axes == (("Crank angle",), ("Torque (N·m)",))


@pytest.mark.parametrize("width", [46, 28, 18])
def test_boxes_line_up_and_stay_within_the_line(width):
    short, long = (("Speed",), ("rpm",)), ((PROSE["en"],), ("J",))
    lines = [
        *box_lines(tree.Blanks((short, short, long, short)), width, 3),
        *box_lines(tree.Blanks((long, short), paired=True), width, 3),
    ]
    edges = [
        [end for slot, end in zip(line, accumulate(each.width for each in line), strict=True) if slot.content is None]
        for line in lines
    ]
    assert sum(map(len, edges)) == 6 and all(sum(slot.width for slot in line) <= width for line in lines)
    assert len({round(line[-1], 2) for line in edges if line}) == 1
    assert len(box_lines(tree.Blanks((short, short)), width, 3)) == (1 if width > 40 else 2)


def test_a_figure_alone_is_an_svg_that_needs_no_fonts():
    root = ElementTree.fromstring(to_svg(linkage()))
    assert float(root.get("width").removesuffix("pt")) == pytest.approx(linkage().width * 72 / 25.4, abs=0.1)
    assert not root.findall(".//{*}text") and len(root.findall(".//{*}use")) >= len("l=250mmOF")


@pytest.mark.parametrize(("format", "opening"), [("svg", b"<svg"), ("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_a_picture_alone_is_in_the_format_asked(format, opening):
    assert image_as(photo("jpeg"), format).startswith(opening)


def test_screens_show_a_whole_paper():
    page, text = to_html(paper()), to_terminal(paper(), 60)
    assert page.count("<img") == 3 and "Time allowed: 2 horas" in page and "<code>load_torque</code><br>" in page
    assert re.search(r"•  ?Inner load_torque\n +second line", text) and max(map(len, text.splitlines())) <= 60
    platform = blocks_html(paper().blocks, maths="tex", picture=lambda it: f'<img src="{it.image.file_name}">')
    assert DRAWING.file_name in platform and "data:" not in platform and "<p>(a) The wheel" in platform


def word_body(document):
    with zipfile.ZipFile(BytesIO(to_docx(document))) as archive:
        return ElementTree.fromstring(archive.read("word/document.xml"))


def values(body, path, name):
    return [value for each in body.iterfind(path) for key, value in each.attrib.items() if key.split("}")[-1] == name]


def test_word_has_pictures_at_their_size_and_a_page_without_margins():
    body = word_body(paper())
    widths = [int(width) / 36000 for width in values(body, ".//{*}extent", "cx")]
    assert widths[-2:] == pytest.approx([178, 210], abs=0.7)
    assert values(body, ".//{*}pgMar", "left") == ["907", "0"]
    assert all(cell[-1].tag.endswith("}p") for cell in body.iterfind(".//{*}tc"))


def test_a_word_book_has_contents_that_point_to_its_chapters():
    body = word_body(everything(book=True))
    targets = [instruction.removeprefix("PAGEREF ") for instruction in values(body, ".//{*}fldSimple", "instr")]
    assert len(targets) == 5 and set(targets) <= set(values(body, ".//{*}bookmarkStart", "name"))
    assert len(body.findall(".//{*}pageBreakBefore")) == 3


def test_word_formulas_hold_nothing_that_libreoffice_misreads():
    formulas = (r"\tfrac12 m", "|x|", r"\begin{aligned}a &= 1 \\ &= 2\end{aligned}", "W^{+}")
    body = word_body(tree.Document("", (tree.Paragraph(tuple(map(Math, formulas))),)))
    half, bars, aligned, plus = body.iterfind(".//{*}oMath")
    assert "lin" not in values(half, ".//{*}type", "val") and len(bars.findall(".//{*}nor")) == 2
    assert "&" not in "".join(aligned.itertext()) and "".join(plus.itertext()) == "W+\u200b"


def test_word_can_break_a_formula_that_fills_its_cell():
    cell = (Math(r"w = \frac{2203}{2} \cdot 30 = -516.84"),)
    terms = word_body(tree.Document("", (tree.Table((), ((cell,),), "l"),))).findall(".//{*}oMath")
    assert len(terms) == 3 and "".join(terms[-1].itertext()).strip() == "=−516.84"


def test_word_sets_units_upright():
    unit = r"\mathrm{kg{\cdot}m^{2}}"
    body = word_body(tree.Document("", (tree.Paragraph((Math(unit),)), tree.Equation((f"I = 2{unit}",)))))
    assert "kg·m²" in "".join(body.itertext())
    assert ["".join(run.itertext()) for run in body.iterfind(".//{*}nor/../..")] == ["kg", "m"]


@engines
@pytest.mark.parametrize(("size", "room"), [(tree.FONT_POINTS, 150), (18, 45), (18, 100)])
def test_ruled_lines_never_have_a_page_to_themselves(engine, size, room):
    ending = (tree.Blanks(((("Answer",), ("J",)),) * 4), tree.WritingSpace(room), tree.PageBreak())
    blocks = [block for count in range(2, 44, 4) for block in (*[tree.Paragraph(("Line",))] * count, *ending)]
    pdf = to_pdf(tree.Document("", tuple(blocks[:-1]), font_size=size, dense=True), engine, strict=True)
    pages = texts(pdf.data)
    assert len(pages) > 11 and not pdf.overflows
    assert all("Line" in page or "Answer" in page for page in pages)


@engines
def test_a_law_to_derive_stays_with_its_symbols_and_its_room(engine):
    asked = (
        tree.Paragraph(("Derive:",)),
        tree.Equation(("E", "= I")),
        tree.Paragraph(("Symbols.",)),
        tree.WritingSpace(50),
    )
    blocks = [block for count in range(16) for block in (*[tree.Paragraph(("Line",))] * count, *asked)]
    pages = texts(to_pdf(tree.Document("", tuple(blocks), font_size=18, dense=True), engine).data)
    assert all(page.count("Derive") == page.count("Symbols") for page in pages)


def test_a_figure_does_not_part_a_text_from_its_own_picture():
    own = tree.Picture(DRAWING, ())
    beside = tree.Beside((SAID, own, SAID, SAID), tree.Figure(linkage(), ()))
    blocks = arranged([beside], type_area(tree.Document("", (), dense=True)))
    assert [type(block) for block in blocks[:3]] == [tree.Paragraph, tree.Picture, tree.Beside]


def test_word_holds_boxes_and_their_room_in_one_row():
    blocks = (SAID, tree.Blanks(((("Answer",), ("J",)),) * 3), tree.WritingSpace(40))
    (outer,) = word_body(tree.Document("", blocks, dense=True)).findall("./{*}body/{*}tbl")
    (row,) = outer.findall("{*}tr")
    assert row.find("{*}trPr/{*}cantSplit") is not None and "".join(row.itertext()).count("Answer") == 3


def test_word_does_not_raise_a_prime_twice():
    body = word_body(tree.Document("", (tree.Paragraph((Math(r"\omega''"), Math(r"\omega_2'"))),)))
    assert ["".join(each.itertext()) for each in body.iterfind(".//{*}oMath")] == ["ω′′", "ω2′"]
    assert not body.findall(".//{*}sup")
