"""A teacher's graphs and drawings, wherever figures appear."""

import re
import shutil
import zipfile
from pathlib import Path

import pytest

import derive
from derive.classroom.books.book_file import find_book
from derive.classroom.exams.manifest import read_manifest
from derive.document.tree import Figure, Picture
from derive.figures.scene import Circle
from derive.figures.scene import Path as Line
from derive.layout.slides import named_figures
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from derive.text.inline import source
from derive.web.server import create_app
from derive.writers import outline
from tests.authoring.support import run
from tests.support import line_faults

TOPIC = r"""
[quantities]
load = { symbol = "F_{0}", unit = "N", name = { en = "load", es = "carga" } }
rate = { symbol = "k", unit = "N/mm" }
gap = { symbol = "c", unit = "mm" }
sag = { symbol = '\delta_{\max}', unit = "mm", min = 0, name = { en = "sag", es = "flecha" } }
give = { symbol = "g", unit = "mm/N", min = 0 }
shims = { symbol = "n", form = "integer" }
bulge = { symbol = "b" }

[laws]
free = { equation = "sag = load/rate", reason = "The spring carries it." }
stopped = { equation = "sag = gap", reason = "The stop holds it." }
give = { equation = "give = diff(sag, load)", reason = "It is the slope." }
shims = { equation = "shims = ceil(sag/(3 mm))", reason = "Shims fill it." }
bulge = { equation = "bulge = cosh(sag/gap) - sinh(-sag/gap) + floor(gap/sag)", reason = "So it bulges." }

[models.spring]
laws = ["give", "shims", "bulge"]
cases.contact = [{ when = "load < rate*gap", laws = ["free"] }, { laws = ["stopped"] }]

[[models.spring.figures]]
name = "spring"
title = { en = "the spring", es = "el resorte" }
drawing = "spring.svg"
labels.stop = { en = "stop <1>", es = "tope" }

[[models.spring.figures]]
name = "line"
title = { en = "the load line", es = "la recta de carga" }
graph = "sag"
against = "load"
to = "2*rate*gap"
"""
SVG = """<svg xmlns="http://www.w3.org/2000/svg" width="60mm" height="20mm" viewBox="0 0 240 80">
<text x="5" y="40">{{ load }}|{{ sag }}|{{ stop }}</text></svg>"""
GIVEN = {"load": "41 N", "rate": "10 N/mm", "gap": "8 mm"}
EXERCISE = 'model = "stops.spring"\nfind = ["sag", "give", "shims", "bulge"]\n[given]\n' + "".join(
    f'{name} = "{value}"\n' for name, value in GIVEN.items()
)


@pytest.fixture(autouse=True)
def stops(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("stops/exercises").mkdir(parents=True)
    Path("stops/topic.toml").write_text(TOPIC)
    Path("stops/spring.svg").write_text(SVG)
    Path("one.toml").write_text(EXERCISE)


def rewrite(old, new):
    assert old in TOPIC
    Path("stops/topic.toml").write_text(TOPIC.replace(old, new))


def figures(language="en", find=("sag",), given=GIVEN):
    problem = problem_from({"model": "stops.spring", "find": list(find), "given": given}, Path())
    return named_figures(solve_problem(problem), language)


def wording(picture):
    return re.sub("<[^>]*>", "", picture.image.data.decode()).strip().replace("\u00a0", " ")


def test_a_questions_drawing_has_its_data_and_the_symbol_of_an_answer():
    assert [(name, type(figure)) for name, figure in figures()] == [("spring", Picture), ("line", Figure)]
    assert wording(dict(figures())["spring"]) == "41 N|δmax|stop &lt;1&gt;"
    backwards = dict(figures("es", ["load"], {"sag": "2.5 mm", "rate": "10 N/mm", "gap": "8 mm"}))["spring"]
    assert wording(backwards) == "F0|2,5 mm|tope" and source(backwards.caption) == "El resorte."


def test_a_result_that_is_not_asked_for_stays_out_of_the_question_too():
    assert "δmax" in wording(dict(figures(find=["shims"]))["spring"])


def test_a_solutions_drawing_has_the_results():
    rewrite('drawing = "spring.svg"', 'drawing = "spring.svg"\nafter = "sag"')
    assert "|4.1 mm|" in wording(dict(figures())["spring"])


def test_a_graph_runs_through_the_cases_and_marks_the_working_point():
    graph = dict(figures("es"))["line"]
    curve = next(each for each in graph.scene.shapes if isinstance(each, Line) and each.style.stroke == "blue")
    (left, bottom), corner, (right, top) = curve.points
    dot = next(each.centre for each in graph.scene.shapes if isinstance(each, Circle))
    assert corner == pytest.approx(((left + right) / 2, top))
    assert dot == pytest.approx((left + (right - left) * 41 / 160, bottom + (top - bottom) * 4.1 / 8))
    assert source(graph.caption) == "Flecha en función de carga."


def test_its_lines_can_be_typed_into_a_calculator():
    assert line_faults(derive.solve_file("one.toml").as_dict()) == []


@pytest.mark.parametrize("suffix", ["pdf", "tex", "html", "md", "docx"])
def test_every_writer_takes_the_figures_and_the_functions(suffix):
    assert run("solve", "one.toml", "--lang", "es", "-o", f"out.{suffix}")[0] == 0
    if suffix == "docx":
        assert "⌈" in zipfile.ZipFile("out.docx").read("word/document.xml").decode()
    elif suffix != "pdf":
        assert "senh" in Path(f"out.{suffix}").read_text(encoding="utf-8")


def test_a_paper_keeps_its_drawing_after_the_folder_has_gone():
    Path("test.toml").write_text('[[problems]]\nexercise = "one.toml"')
    assert run("exam", "test.toml", "--variants", 1, "--out", "out", "--format", "html")[0] == 0
    shutil.rmtree("stops")
    solved = read_manifest(Path("out")).students[0].problems[0].solved()
    assert "δmax" in wording(dict(named_figures(solved, "en"))["spring"])


@pytest.mark.parametrize(("name", "title"), [("line", "the load line"), ("spring", "the spring")])
def test_a_student_can_be_asked_to_sketch_either(name, title):
    given = EXERCISE.partition("[given]")[2]
    Path("one.toml").write_text(f'model = "stops.spring"\n[given]{given}[[parts]]\nsketch = "{name}"\n')
    Path("test.toml").write_text('[[problems]]\nexercise = "one.toml"')
    assert run("exam", "test.toml", "--variants", 1, "--out", "out", "--format", "html")[0] == 0
    assert title in next(Path("out/papers").glob("*.html")).read_text(encoding="utf-8")


def test_the_site_has_them():
    query = {"model": "stops.spring", "find": "sag", **GIVEN}
    client = create_app(Path()).test_client()
    page = client.get("/solve", query_string=query, follow_redirects=True, base_url="http://127.0.0.1").text
    assert "The spring." in page and "<img" in page and "Sag against load." in page


def test_a_book_has_them():
    Path("stops/exercises/one.toml").write_text(EXERCISE)
    Path("book.toml").write_text('[[chapters]]\ntopic = "stops"')
    assert {Figure, Picture} <= set(map(type, outline.flattened(find_book("book.toml").document().blocks)))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("labels.stop", "labels.stap", "stop"),
        ('drawing = "spring.svg"', 'drawing = "spring.svg"\ncovers = "rate"', "no label for rate"),
        ('drawing = "spring.svg"', 'drawing = "spring.svg"\ncaption = "At {{ value(sag) }}."', "no values"),
        ('graph = "sag"', 'graph = ["sag", "load"]', "figures.2.graph"),
        ('graph = "sag"', 'graph = "sag"\ncovers = "load"', "no key covers"),
        ('to = "2*rate*gap"', 'to = "gap"', "figures.2.to"),
        ('title = { en = "the spring", es = "el resorte" }', "", "give the figure a title"),
        ("diff(sag, load)", "diff(sag, 2*load)", "second argument of diff"),
        ("diff(sag, load)", "diff(sag, rate)", "laws.give"),
        ("sag/(3 mm)", "sag", "ceil"),
    ],
)
def test_a_fault_is_refused_by_name(old, new, said):
    rewrite(old, new)
    with pytest.raises(derive.Refusal, match=said):
        figures()
