"""Book files, and the document and files that they give."""

import io
import re
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner
from pypdf import PdfReader

from derive.classroom.books.book_file import MOST_CHAPTERS, MOST_PROBLEMS, book_from, find_book
from derive.cli import derive
from derive.document.tree import Heading, Table
from derive.errors import Refusal
from derive.problems.library import entries
from derive.text.inline import CrossReference, source
from derive.topics import all_models
from derive.writers.latex import to_latex
from tests.support import flattened, page_faults

EXERCISE = """
model = "flywheel.energy"
title = { en = "A press", es = "Una prensa" }
find = ["flywheel_inertia", "diameter"]
statement = { en = "A press turns at {{ mean_speed }}.", es = "Una prensa gira a {{ mean_speed }}." }

[given]
energy_fluctuation = { from = "400 J", to = "430 J", step = "10 J" }
mean_speed = "100 rad/s"
irregularity = 0.02
shape = "disc"
width = "90 mm"
density = "7800 kg/m^3"
"""
CHAPTER = {"title": "Presses", "exercises": [{"exercise": "press.toml", "count": 3}], "theory": False}
BOOK = """
title = "Course & notes"
author = "Ana Ruiz"
[[chapters]]
title = "Presses"
theory = false
exercises = [{ exercise = "press.toml", count = 3 }]
"""
ENGINES = ["typst", pytest.param("latex", marks=pytest.mark.skipif(not shutil.which("pdflatex"), reason="no pdflatex"))]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "press.toml").write_text(EXERCISE, encoding="utf-8")
    (tmp_path / "course.toml").write_text(BOOK, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def build(*arguments):
    return CliRunner().invoke(derive, ["book", *arguments], standalone_mode=False, catch_exceptions=False)


def headings(document):
    return [block for block in flattened(document.blocks) if isinstance(block, Heading)]


def titles(document, level):
    return [" ".join(source(each.content).split()) for each in headings(document) if each.level == level]


def test_the_order_of_a_book(folder):
    document = book_from({"chapters": [CHAPTER | {"theory": True}]}, folder).document()
    assert titles(document, 1) == ["1 Presses", "Answers", "Solutions"] and titles(document, 2)[0] == "About this book"
    assert [re.sub(r"^1\.\d+ ", "", title) for title in titles(document, 2)[-11:-5]] == [
        *("Worked examples", "Example 1.1 A press", "Problems"),
        *("Problem 1.1 A press", "Problem 1.2 A press", "Problem 1.3 A press"),
    ]


def test_each_setting_has_its_own_numbers_and_the_back_agrees_with_it(folder):
    blocks = list(flattened(book_from({"chapters": [CHAPTER]}, folder).document().blocks))
    starts = {block.anchor: place for place, block in enumerate(blocks) if isinstance(block, Heading)}

    def first(pattern, start):
        return float(re.search(pattern + r" = ([\d.]+)", repr(blocks[start:]))[1])

    energies = [first("Delta E", starts[f"problem-1-{number}"]) for number in (1, 2, 3)]
    assert sorted([*energies, first("Delta E", starts["example-1-1"])]) == [400, 410, 420, 430]
    for number, energy in enumerate(energies, 1):
        assert first("Delta E", starts[f"solution-1-{number}"]) == energy
        assert f"= {energy / 200:g}\\," in source(blocks[starts["answers-1"] + 1].rows[number - 1][1])


def test_at_the_back_a_yes_or_no_stands_alone_under_its_letter(folder):
    chapter = {"title": "Clutches", "exercises": ["dough-mixer-clutch-check"], "theory": False, "examples": 0}
    blocks = flattened(book_from({"chapters": [chapter]}, folder).document().blocks)
    cells = [source(cell) for block in blocks if isinstance(block, Table) for row in block.rows for cell in row]
    assert any(re.search(r"\(b\)\s(yes|no); \(c\)", cell) for cell in cells)


def test_the_courses_notation_reaches_theory_problems_and_symbols(folder):
    table = {"chapters": [CHAPTER | {"theory": True}], "symbols": {"irregularity": r"\xi"}, "units": {"diameter": "ft"}}
    text = to_latex(book_from(table, folder).document())
    theory, _, rest = text.partition("Worked examples")
    laws, _, symbols = theory.rpartition("Symbols}")
    assert all(r"\xi" in part for part in (laws, symbols, rest.partition("{Answers}")[0]))
    assert r"\mathrm{ft}" in symbols and r"\mathrm{ft}" in rest.partition("{Solutions}")[0]


@pytest.mark.parametrize("engine", ENGINES)
def test_the_pdf_has_bookmarks_and_true_page_references(folder, engine):
    assert build("course.toml", "--engine", engine, "--lang", "es").return_value == 0
    reader = PdfReader(folder / "generated/course/book.pdf")
    pages = [" ".join(page.extract_text().split()) for page in reader.pages]
    assert "Course & notes" in pages[0] and "Ana Ruiz" in pages[0]
    assert "Problemas propuestos" in pages[1] and "Una prensa" not in pages[1]
    marks = [mark.title for mark in reader.outline if not isinstance(mark, list)]
    assert marks[-2:] == ["Resultados", "Soluciones"]
    whole = " ".join(pages)
    for number in ("1.1", "1.2", "1.3"):
        solution = int(re.search(rf"Problema {number}.*?Solución, p\. ?(\d+)", whole)[1])
        problem = int(re.search(rf"Solución {number}.*?Enunciado, p\. ?(\d+)", pages[solution - 1])[1])
        assert f"Problema {number}" in pages[problem - 1]


@pytest.mark.parametrize("engine", ENGINES)
def test_the_same_seed_gives_the_same_bytes(folder, engine):
    for out, seed in (("first", "1"), ("again", "1"), ("other", "2")):
        build("course.toml", "--out", out, "--seed", seed, "--engine", engine)
    for name in ("book.pdf", "book.tex"):
        first, again, other = (Path(out, name).read_bytes() for out in ("first", "again", "other"))
        assert first == again != other


@pytest.mark.parametrize("engine", ENGINES)
def test_a_missing_glyph_fails_the_build_but_leaves_the_book_to_look_at(folder, engine):
    Path("course.toml").write_text(BOOK.replace("Presses", "Presses \U0010fffd"), encoding="utf-8")
    result = build("course.toml", "--engine", engine)
    assert result.return_value == 1 and "\U0010fffd" in result.stderr
    assert PdfReader(io.BytesIO(Path("generated/course/book.pdf").read_bytes())).pages


@pytest.mark.parametrize("engine", ENGINES)
def test_a_line_past_the_margin_fails_the_build(folder, engine, monkeypatch):
    from derive.document.tree import Document, Figure
    from derive.figures.scene import Path as Line
    from derive.figures.scene import Scene

    monkeypatch.setattr("derive.writers.arranging.fitted", lambda figure, area, width: figure)
    wide = Figure(Scene(190, 10, (Line(((0, 0), (190, 10))),)), ())
    monkeypatch.setattr(
        "derive.classroom.books.book_file.Book.document", lambda _: Document("Wide", (wide,), book=True)
    )
    result = build("course.toml", "--engine", engine)
    assert result.return_value == 1 and "past the margin" in result.stderr


def test_html_is_a_site_that_links_the_pdf(folder):
    build("course.toml", "--format", "pdf,html", "--out", "public")
    assert "book.pdf" in Path("public/index.html").read_text(encoding="utf-8")
    assert not Path("public/book.tex").exists()


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"titel": "x"}, "title"),
        ({"language": "fr"}, "language: “fr”"),
        ({"seed": 1.5}, "seed"),
        ({"chapters": []}, "[[chapters]]"),
        ({"chapters": [CHAPTER] * (MOST_CHAPTERS + 1)}, str(MOST_CHAPTERS)),
        ({"chapters": [CHAPTER, {"topic": "flywhel"}]}, "chapters.2: topic: “flywhel” is not known. Did you mean"),
        ({"chapters": [{"exercises": ["press.toml"]}]}, "needs a title"),
        ({"chapters": [{"title": "x"}]}, "empty"),
        ({"chapters": [CHAPTER | {"exercises": ["lost.toml"]}]}, "lost.toml"),
        ({"chapters": [CHAPTER | {"exercises": [3]}]}, "chapters.1: exercises:"),
        ({"chapters": [CHAPTER | {"theory": ["flywheel.nothing"]}]}, "flywheel.nothing"),
        ({"chapters": [CHAPTER | {"examples": -1}]}, "examples:"),
        ({"chapters": [{"topic": "flywheel", "count": MOST_PROBLEMS}, CHAPTER]}, str(MOST_PROBLEMS)),
        ({"chapters": [CHAPTER, CHAPTER]}, "press.toml"),
        ({"chapters": [CHAPTER], "preface": "![A press](lost.png)"}, "lost.png"),
        ({"chapters": [CHAPTER], "symbols": {"irregularity": "d", "diameter": "d"}}, "diameter"),
    ],
)
def test_a_bad_book_is_refused_with_the_place(folder, table, words):
    with pytest.raises(Refusal) as caught:
        book_from(table, folder).document()
    assert words in caught.value.message("en")
    assert caught.value.message("es") != caught.value.message("en")


def test_the_book_file_in_the_docs(folder):
    page = (Path(__file__).parents[2] / "docs/book.md").read_text(encoding="utf-8")
    Path("course.toml").write_text(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1], encoding="utf-8")
    first, second = find_book("course.toml").chapters
    assert [len(first.examples), len(second.examples), len(second.problems), len(second.theory)] == [2, 0, 3, 0]
    assert build("course.toml", "--format", "tex").return_value == 0


def test_the_librarys_book_has_every_model_and_exercise_and_every_link_lands():
    book = find_book()
    assert {model for chapter in book.chapters for model in chapter.models} == set(all_models())
    once = sorted(each.name for chapter in book.chapters for each in (*chapter.examples, *chapter.problems))
    assert once == sorted(entry.name for entry in entries())
    assert all(chapter.examples and chapter.problems for chapter in book.chapters) and not book.warnings()
    document = book.document()
    anchors = [each.anchor for each in headings(document) if each.anchor]
    texts = [each.aside for each in headings(document)]
    texts += [cell for block in document.blocks if isinstance(block, Table) for row in block.rows for cell in row]
    targets = {item.anchor for text in texts for item in text if isinstance(item, CrossReference)}
    assert len(anchors) == len(set(anchors)) and targets <= set(anchors)
    assert {anchor for anchor in anchors if re.match(r"(problem|solution|answers)-\d", anchor)} == targets
    assert not page_faults(document.blocks)


def test_a_placeholder_in_a_book_s_own_text_is_refused():
    with pytest.raises(Refusal, match="title: nothing fills the placeholder"):
        book_from({"title": "Problems {{ year }}"}, Path())
