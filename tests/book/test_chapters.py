"""A topic's chapter: what is set into its prose, how it is numbered and cited, and what is refused."""

import io
import re
import shutil
import zipfile
from pathlib import Path

import pytest
from click.testing import CliRunner
from pypdf import PdfReader

from derive.chapters.checking import check_chapter
from derive.chapters.folder import built_in_chapter
from derive.chapters.notation import CourseNotation
from derive.classroom.books.book_file import book_from, find_book
from derive.cli import derive
from derive.document.tree import Picture
from derive.errors import Refusal
from derive.solution.derivation import citing
from derive.text.inline import source
from derive.topics import built_in, topic_names
from derive.web.app import create_app
from derive.writers.outline import anchors_of
from derive.writers.pdf import to_pdf
from derive.writers.save import render
from derive.writers.terminal import to_terminal
from tests.support import flattened

TOPIC = """
[models.spring]
title = "A load on a spring"
laws = ["sag", "energy", "stored"]
figures = [{ name = "line", title = "the graph", graph = "load", against = "sag", to = "30 mm" }]

[models.gap]
title = "A stop"
laws = ["room"]

[quantities]
load = { symbol = "W", unit = "N", name = "load" }
rate = { symbol = "k", unit = "N/mm", name = "spring rate" }
sag = { symbol = "x", unit = "mm", name = "sag" }
energy = { symbol = "U", unit = "J", name = "stored energy" }
gap = { symbol = "c", unit = "mm", name = "gap" }
travel = { symbol = "s", unit = "mm", name = "travel" }

[laws]
sag = { equation = "load = rate*sag", title = "Hooke", reason = "The spring carries the load. It is linear." }
energy = { equation = "energy = load*sag/2", title = "Work of the load", reason = "The load does work." }
stored = { equation = "energy = rate*sag^2/2", title = "Stored", reason = "The spring stores it." }
room = { equation = "gap = 2*travel", title = "Room", reason = "Leave twice the travel." }

[derivations.stored]
lines = [
    { law = "sag", en = "The force is" },
    { law = "energy", en = "and its work is" },
    { from = [1, 2], equation = "energy = rate*sag^2/2", provided = "sag > 0", en = "Eliminate the load." },
    { from = [3], equation = "rate = 2*energy/sag^2", en = "A corollary." },
]
"""
TEXT = """# Mounts

A spring of rate {{ rate }} stores {{ ref(stored) }}.

## Springs

See Figure {{ ref(spring) }} and Table {{ ref(sags) }}.

::: figure spring
A *spring* of rate ${{ rate }}$.

::: law sag

::: derive stored lines=1-3

::: table sags
Sags.

::: figure graph-line

::: equation stiff
$$k > 0$$

## Stops

Keep {{ ref(stiff) }} in mind.

::: law room
"""
SETTINGS = """
examples = ["exercises/pump.toml"]

[figures.graph-line]
exercise = "exercises/pump.toml"
figure = "line"

[tables.sags]
model = "mounts.spring"
given = { rate = "40 N/mm", load = { each = ["100 N", "300 N"] } }
find = ["sag"]
"""
EXERCISE = """
model = "mounts.spring"
title = "{}"
find = ["sag"]
given = {{ rate = "50 N/mm", load = {{ from = "200 N", to = "800 N", step = "10 N" }} }}
"""
DRAWING = '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="30"><text y="20">{{ rate }}</text></svg>'
ENGINES = ["typst", pytest.param("latex", marks=pytest.mark.skipif(not shutil.which("pdflatex"), reason="no pdflatex"))]


@pytest.fixture(autouse=True)
def mounts(tmp_path, monkeypatch):
    files = {
        "topic.toml": TOPIC,
        "chapter/en.md": TEXT,
        "chapter/chapter.toml": SETTINGS,
        "chapter/spring.svg": DRAWING,
        "exercises/pump.toml": EXERCISE.format("Pump"),
        "exercises/fan.toml": EXERCISE.format("Fan"),
    }
    for name, text in files.items():
        (tmp_path / "mounts" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "mounts" / name).write_text(text, encoding="utf-8")
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    result = CliRunner().invoke(derive, arguments, standalone_mode=False)
    if isinstance(result.exception, Refusal):
        return result.exception.message("en")
    assert not result.exception, result.exception
    return " ".join((result.stdout + result.stderr).split())


def words(document):
    return " ".join(to_terminal(document, 200, False).split())


def change(file, old, new):
    path = Path("mounts/chapter", file)
    assert old in path.read_text(encoding="utf-8")
    path.write_text(path.read_text(encoding="utf-8").replace(old, new, 1), encoding="utf-8")


def test_equations_figures_and_tables_are_numbered_through_the_chapter():
    text = run("explain", "mounts")
    assert "A spring of rate k stores (2)." in text and "See Figure 1 and Table 1." in text
    assert "[Figure 1. A spring of rate k.]" in text and "[Figure 2.]" in text
    assert all(line in text for line in ("W = k x (1)", "k > 0 (3)", "Keep (3) in mind.", "c = 2 s (4)"))


def test_a_derivation_is_running_text_that_cites_only_what_the_reader_has_met():
    text = run("explain", "mounts")
    assert "The force is, by eq. 1, W = k x, and its work is U = W x/2." in text
    assert "Here we take x > 0. Eliminate the load: U = k x²/2 (2)" in text
    assert "A corollary" not in text and "Stored." not in text


def test_what_a_hidden_line_assumes_is_still_said():
    Path("mounts/topic.toml").write_text(TOPIC.replace('law = "energy",', 'law = "energy", provided = "load > 0",'))
    change("en.md", "lines=1-3", "lines=1")
    text = run("explain", "mounts")
    assert "its work" not in text and "Here we take W > 0." in text


def test_the_engine_works_out_a_table():
    assert re.search(r"Table 1\. Sags\. W \(N\) x \(mm\) [─ ]+ 100 2\.50* 300 7\.50*", run("explain", "mounts"))


def test_the_closing_table_has_the_laws_that_are_neither_set_nor_covered():
    closing = run("explain", "mounts").partition("Further relations")[2]
    assert "Work of the load U = W x/2 (5)" in closing and "Hooke" not in closing and "Spring rate (N/mm)" in closing
    change("en.md", "lines=1-3", "lines=1-3 covers=energy")
    assert "Work of the load" not in run("explain", "mounts")


def test_a_model_is_explained_by_its_sections_and_those_that_they_refer_to():
    assert "Stops" not in (text := run("explain", "mounts.spring")) and "Springs" in text
    change("en.md", " stores {{ ref(stored) }}", "")
    assert "Springs" in run("explain", "mounts.gap")
    change("en.md", "{{ ref(stiff) }}", "it")
    assert "Springs" not in (text := run("explain", "mounts.gap")) and "c = 2 s (1)" in text


def test_a_topic_with_no_chapter_has_its_laws_in_order_and_numbered():
    shutil.rmtree("mounts/chapter")
    text = run("explain", "mounts.spring")
    assert "Hooke. The spring carries the load. It is linear. W = k x (1)" in text
    assert "Stored. The force is, by eq. 1, W = k x, and its work is, by eq. 2," in text and "A corollary" in text


def test_some_laws_may_be_written_with_other_symbols():
    change(
        "chapter.toml", "[figures", '[[symbols]]\nlaws = ["room"]\ntravel = "z"\nnames.travel = "stroke"\n\n[figures'
    )
    assert "c = 2 z (4)" in (text := run("explain", "mounts")) and "z Stroke (mm)" in text


def test_a_figure_that_needs_code_is_left_out_and_keeps_its_number():
    change("chapter.toml", 'exercise = "exercises/pump.toml"\nfigure = "line"', 'draw = "os.abort"')
    assert "Figure 2. (Left out" in run("explain", "mounts")


def test_definitions_are_stated_once_unless_the_chapter_gives_them():
    rule = 'conventions = [{ text = "Sag counts downwards.", about = "sag", definition = true }]\nfigures'
    Path("mounts/topic.toml").write_text(TOPIC.replace("figures", rule, 1))
    assert words(find_book("mounts").document()).count("Sag counts downwards.") == 1
    change("chapter.toml", "examples", "gives_definitions = true\nexamples")
    assert "Sag counts" not in words(find_book("mounts").document())
    bare = book_from({"chapters": [{"topic": "mounts", "theory": False}]}, Path())
    assert words(bare.document()).count("Sag counts downwards.") == 1


def test_in_a_book_an_exercise_is_an_example_or_a_problem_and_its_steps_cite_their_laws():
    text = words(find_book("mounts").document())
    assert "1 Mounts" in text and "1.2 Stops" in text and "W = k x (1.1)" in text and "Figure 1.2." in text
    assert re.findall(r"(Example|Problem) 1\.\d (Pump|Fan)", text) == [("Example", "Pump"), ("Problem", "Fan")]
    assert text.count("The spring carries the load (eq. 1.1). It is linear") == 2


def test_a_book_without_theory_cites_nothing():
    run("book", "mounts", "--without", "theory", "--format", "tex", "--out", "out")
    text = Path("out/book.tex").read_text(encoding="utf-8")
    assert "The spring carries the load." in text and "eq." not in text.partition(r"\begin{document}")[2]


@pytest.mark.parametrize("theory", [True, False])
def test_a_plain_introduction_opens_the_chapter_once_with_or_without_its_theory(theory):
    change("en.md", "of rate {{ rate }} stores {{ ref(stored) }}", "softens blows")
    document = book_from({"chapters": [{"topic": "mounts", "theory": theory}]}, Path()).document()
    assert words(document).count("A spring softens blows.") == 1


def test_a_second_chapter_on_a_topic_cites_the_first_and_repeats_nothing():
    second = {"title": "More", "exercises": ["mounts/exercises/fan.toml"], "examples": 0}
    document = book_from({"chapters": [{"topic": "mounts"}, second]}, Path()).document()
    anchors = [anchor for block in flattened(document.blocks) for anchor in anchors_of(block) if anchor]
    assert len(anchors) == len(set(anchors)) and words(document).count("Eliminate the load") == 1
    assert "(eq. 1.1)" in words(document).partition("Solution 2.1")[2]


def test_a_symbol_that_the_course_takes_gets_a_tilde_on_its_old_quantity():
    view = CourseNotation({"irregularity": "D"}).view(built_in("flywheel.energy").catalogue, "en")
    assert (view.latex("irregularity"), view.latex("diameter")) == ("D", r"\tilde{D}")


def test_the_courses_symbols_reach_the_prose_the_drawing_and_the_table():
    document = book_from({"chapters": [{"topic": "mounts"}], "symbols": {"rate": "q", "sag": "y"}}, Path()).document()
    assert "A spring of rate q stores" in words(document) and "y (mm)" in words(document)
    assert b">q<" in next(block for block in document.blocks if isinstance(block, Picture)).image.data


def test_a_books_own_words_open_the_chapter_and_a_models_theory():
    chapter, section = {"topic": "mounts", "introduction": "Ours."}, {"mounts.gap": {"introduction": "Mind the gap."}}
    text = words(book_from({"chapters": [chapter], "sections": section}, Path()).document())
    assert "Ours." in text and "stores (1.2)" not in text and re.search(r"Stops ─+ Mind the gap\. Keep", text)


@pytest.mark.parametrize("engine", ENGINES)
def test_references_are_links_in_a_pdf(engine):
    pdf = to_pdf(find_book("mounts").document(), engine, strict=True)
    page = next(each for each in PdfReader(io.BytesIO(pdf.data)).pages if "See Figure" in each.extract_text())
    assert len(page["/Annots"]) >= 4 and not pdf.overflows and not pdf.missing


@pytest.mark.parametrize(
    ("format", "link", "target"),
    [
        ("html", r'href="#([\w-]+)"', r' id="([\w-]+)"'),
        ("md", r"\]\(#([\w-]+)\)", r' id="([\w-]+)"'),
        ("tex", r"\\jump\{(at-[\w-]+)", r"\\(?:target|listed\{\d\})\{([\w-]+)"),
        ("docx", r'w:anchor="(\w+)"', r'w:name="(\w+)"'),
    ],
)
def test_every_link_lands(format, link, target):
    if format == "docx":
        pytest.importorskip("pypandoc")
    data = render(find_book("mounts").document(), format)
    text = (zipfile.ZipFile(io.BytesIO(data)).read("word/document.xml") if format == "docx" else data).decode()
    links = set(re.findall(link, text))
    assert len(links) >= 8 and links <= set(re.findall(target, text))


def steps_of(page):
    """Without the hints, which come first and have links of their own."""
    return page.rpartition('id="solution"')[2]


def test_a_practice_page_links_each_step_to_its_law():
    run("book", "mounts", "--format", "html", "--out", "site")
    page = Path("site/practice/fan/1.html")
    ((address, anchor),) = re.findall(r'href="([^"#]+)#(law-[\w-]+)"', steps_of(page.read_text(encoding="utf-8")))
    theory = (page.parent / address).read_text(encoding="utf-8")
    assert anchor == "law-sag" and 'id="law-sag"' in theory and "See Figure" in theory


@pytest.mark.parametrize(
    "page", ["/practice/mounts/exercises/fan.toml", "/solve?model=mounts.spring&find=sag&rate=5+N/mm&load=9+N"]
)
def test_a_served_solution_links_each_step_to_its_law(page):
    client = create_app(Path()).test_client()
    (address,) = re.findall(r'href="([^"#]+)#law-sag"', steps_of(client.get(page, follow_redirects=True).text))
    assert 'id="law-sag"' in (theory := client.get(address).text) and "See Figure" in theory


@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        ("en.md", "law sag", "law sagg", "line 12: the topic has no law “sagg”. Did you mean"),
        ("en.md", "ref(sags)", "ref(sages)", "no law, equation, figure or table is called “sages”"),
        ("en.md", "{{ rate }}", "{{ rates }}", "line 3: the topic has no quantity “rates”"),
        ("en.md", "ref(sags)", "eq(sags)", "“{{ eq(sags) }}” is not understood"),
        ("en.md", "figure graph-line", "figure plot", "the figure “plot” is neither"),
        ("en.md", "figure graph-line", "table plot", "no table “plot”"),
        ("en.md", "figure graph-line", "figure sag", "is the name of a law"),
        ("en.md", "law room", "law sag", "“sag” has its number already"),
        ("en.md", "law room", "derive room", "“room” has no derivation"),
        ("en.md", "law room", "laws room", "is no directive"),
        ("en.md", "law room", "about gaps", "no model “gaps”"),
        ("en.md", "law room", "law room\nAnd so on.", "leave a blank line"),
        ("en.md", "lines=1-3", "lines=1-9", "has no line 9"),
        ("en.md", "lines=1-3", "lines=a", "numbers of lines"),
        ("en.md", "lines=1-3", "line=1", "no option “line”"),
        ("en.md", "$$k > 0$$", "k > 0", "one displayed formula"),
        ("en.md", "$$k > 0$$", r"$$\input{x}$$", "input"),
        ("en.md", "## Stops", "# Stops", "only the chapter's title"),
        ("en.md", "Sags.", "![Out](../../out.png)", "out.png"),
        ("chapter.toml", '"line"', '"curve"', "figures.graph-line: this problem does not draw"),
        ("chapter.toml", 'exercise = "exercises/pump.toml"\nfigure = "line"', 'draw = "a.b"', "left out: graph-line"),
        ("chapter.toml", 'exercise = "exercises/', 'exercise = "../', "outside the topic's folder"),
        ("chapter.toml", '"mounts.spring"', '"../beam.toml"', "no model “../beam.toml”"),
        ("chapter.toml", '{ each = ["100 N", "300 N"] }', '"100 N"', "needs several values"),
        ("chapter.toml", "examples", "exemples", "exemples"),
        ("chapter.toml", 'pump.toml"]', 'lost.toml"]', "lost.toml"),
        ("chapter.toml", "[tables.sags]", "[figures.spare]\ndrawing = 'a.svg'\n[tables.sags]", "spare is not in"),
    ],
)
def test_check_names_what_is_wrong(file, old, new, expected):
    change(file, old, new)
    assert expected in run("check", "mounts/chapter/en.md")


def test_check_wants_both_languages_to_set_the_same_things():
    Path("mounts/chapter/es.md").write_text(TEXT.replace("Mounts", "Soportes"), encoding="utf-8")
    assert "sound" in run("check", "mounts/chapter/es.md") and "Soportes" in run("explain", "mounts", "--lang", "es")
    change("es.md", "::: law room", "")
    assert "“room” is missing from the other language" in run("check", "mounts/chapter/es.md")


def test_a_chapter_that_is_a_link_out_of_its_topic_is_not_read():
    Path("mounts/chapter/en.md").rename("notes.md")
    Path("mounts/chapter/en.md").symlink_to(Path("notes.md").resolve())
    assert "outside the topic's folder" in run("explain", "mounts")


def test_the_chapter_in_the_docs():
    docs = Path(__file__).parents[2] / "docs"
    pages = "".join((docs / name).read_text(encoding="utf-8") for name in ("topics.md", "book.md"))
    for name, text in re.findall(r"`(bands/[\w./]+)`:\n\n```\w+\n(.*?)^```", pages, re.DOTALL | re.MULTILINE):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")
    assert "Figure 1 and Table 1 show how fast (1) grows." in run("explain", "bands")
    assert "derive:" not in run("check", "bands", "--variants", "3")


@pytest.mark.parametrize("topic", topic_names())
def test_a_built_in_chapter_is_sound(topic):
    assert check_chapter(built_in_chapter(topic)) == []


def test_a_citation_does_not_follow_one_bracket_with_another():
    assert source(citing(("As in (a),",), [("3",)], "en")) == "As in (a), by eq.\u00a03,"
    assert source(citing(("Take moments.",), [("3",)], "en")) == "Take moments (eq.\u00a03)."
