"""How answers are asked for, and that each datum and definition is stated once."""

import pytest

from derive.document.tree import Beside, Blanks, Equation, Items, Paragraph, Table
from derive.errors import Refusal
from derive.layout.boxes import captions
from derive.layout.definitions import chapter_definitions
from derive.layout.paper import PaperDesign, PaperProblem, paper_document
from derive.layout.solution import solution_blocks
from derive.problems.exercise import load_exercise
from derive.problems.points import shares
from derive.problems.variants import draw
from derive.solution.asking import split_at_question, with_article
from derive.solution.texts import one_line
from derive.text.inline import source
from derive.web import library
from derive.writers.outline import flattened

MODEL = """
[quantities]
force = { symbol = "F", unit = "N", name = { en = "end load", es = "carga" } }
length = { symbol = "L", unit = "m", name = { en = "span", es = "vuelo" } }
moment = { symbol = "M", unit = "N*m", name = { en = "bending moment", es = "momento flector" } }
work = { symbol = "W", unit = "J", name = { en = "energy", es = "energía" }, question = "How much is stored?" }
shear = { symbol = "V", unit = "N", name = { en = "shear force", es = "fuerza cortante" } }

[[relations]]
equation = "moment = force * length"
reason = "Moments balance."

[[relations]]
equation = "shear = 2 * force"
reason = "Forces balance."

[[relations]]
equation = "work = force * length / 50"
reason = "It sags."

[[conventions]]
text = "A moment is positive if it hogs."
about = ["moment"]
definition = true

[[conventions]]
text = "This shelf is light."
about = ["moment"]
"""
SHELF = """
model = "beam.toml"
statement = "A shelf bears {{ force }}."
draw.crates = { choose = [7] }
given = { force = "200 N", length = "3 m" }
"""
BOTH = 'find = ["moment", "shear"]\n'
CURVE = """
model = "flywheel.cycle"
find = ["motor_torque"]
given.load_torque = [["0 deg", "80 N*m"], ["75 deg", "920.5 N*m"], ["360 deg", "80 N*m"]]
statement = '''
The load runs straight between these points.

| Angle | $0^\\circ$ | 75° | 360° |
|---|---|---|---|
| Torque | 80 N·m | PEAK N·m | 80 N·m |
'''
"""


@pytest.fixture
def exercise(tmp_path):
    (tmp_path / "beam.toml").write_text(MODEL, encoding="utf-8")

    def load(text):
        (tmp_path / "shelf.toml").write_text(text, encoding="utf-8")
        return load_exercise(str(tmp_path / "shelf.toml"))

    return load


@pytest.fixture
def solved(exercise):
    return lambda text: draw(exercise(text), 0).solved


def words(blocks):
    lines = []
    for block in flattened(blocks):
        if isinstance(block, Paragraph):
            lines.append(source(block.content))
        elif isinstance(block, Items):
            lines += (f"{mark} {source(item)}" for mark, item in block.items)
        elif isinstance(block, Blanks):
            lines += (f"{source(label)} [box]" for label, _ in block.fields)
    return " ".join(lines).replace("\u00a0", " ")


def paper(*problems, sheet=False):
    tasks = [PaperProblem(each, each.posed("en"), each.write_up("en"), shares(each, 10)) for each in problems]
    return words(paper_document(PaperDesign("Quiz", answer_sheet=sheet), "1", "Ana", tasks).blocks)


def test_derive_asks_in_sentences(solved):
    assert words(solved(SHELF + BOTH).question("es")).endswith(
        "Determine: (a) el momento flector ($M$); (b) la fuerza cortante ($V$)."
    )
    assert words(solved(SHELF + "[[parts]]\n" + BOTH).question("en")).endswith(
        "Find the bending moment ($M$) and the shear force ($V$)."
    )


@pytest.mark.parametrize(
    "named",
    [
        *("el área neta", "el par motor", "el diagrama", "la velocidad", "las aceleraciones", "los niveles"),
        *("la mayor aceleración", "el menor radio", "la fase", "la tensión", "el empuje", "la rigidez"),
    ],
)
def test_a_spanish_name_takes_its_article(named):
    assert source(with_article((named.partition(" ")[2],), "es")) == named


@pytest.mark.parametrize(
    ("name", "language"), [("buque", "es"), ("la carga", "es"), ("Tolle's ratio", "en"), ("the load", "en")]
)
def test_no_article_is_guessed_or_doubled(name, language):
    assert with_article((name,), language) == (name,)


@pytest.mark.parametrize("sheet", [False, True])
def test_each_question_stands_once_and_beside_its_box(solved, sheet):
    own = 'find = ["moment", "shear", "work"]\nquestions.moment = "What holds {{ crates }} crates at {{ length }}?"'
    text, box = paper(solved(SHELF + own), sheet=sheet), "" if sheet else " [box]"
    asked = [
        r"(a) What holds $7$ crates at $3\,\mathrm{m}$?",
        "(b) Find the shear force ($V$).",
        "(c) How much is stored?",
    ]
    assert text.endswith(" ".join(each + box for each in asked))
    assert text.count(r"3\,\mathrm{m}") == text.count("How much") == 1
    assert "Find:" not in text


@pytest.mark.parametrize(
    ("text", "scene", "question"),
    [
        ("It is loaded. What holds it? And $M$?", "It is loaded.", "What holds it? And $M$?"),
        ("Se carga. ¿Qué par resiste?", "Se carga.", "¿Qué par resiste?"),
        ("Find the moment in Fig. 2.", "", "Find the moment in Fig. 2."),
        ("Why? It is loaded.", "Why? It is loaded.", ""),
    ],
)
def test_a_text_is_split_where_its_closing_questions_start(text, scene, question):
    assert [source(one_line(each)) for each in split_at_question([Paragraph((text,))])] == [scene, question]


def test_a_parts_conventions_come_before_its_question():
    problem = library.variant_of("blower-at-two-speeds", 0).solved
    for text in (words(problem.question("en")), paper(problem), words(solution_blocks(problem.write_up("en")))):
        assert text.index("A fitter settles") < text.index("the vector mean") < text.index("What weight does he")


def test_a_part_that_asks_gets_no_list(solved):
    problem = solved(SHELF + '[[parts]]\ntext = "What must the wall resist?"\n' + BOTH)
    assert "Find" not in words(problem.question("en")) + paper(problem) + paper(problem, sheet=True)
    assert [source(each)[:6] for each in captions(problem, "en").values()] == ["(a.1) ", "(a.2) "]


def test_a_question_in_another_language_gives_way(solved):
    problem = solved(SHELF + 'find = ["moment"]\nquestions.moment.en = "What holds it?"')
    assert words(problem.question("en")).endswith("What holds it?")
    assert words(problem.question("es")).endswith("Determine el momento flector ($M$).")


def test_a_renamed_quantity_is_asked_for_by_its_new_name(solved):
    problem = solved(SHELF + 'find = ["work"]\nnames.work = "how much it stores"')
    assert words(problem.question("en")).endswith("State how much it stores.")


@pytest.mark.parametrize("question", ['""', "3", '"One.\\n\\nTwo."', '"- a\\n- list"', '"![](wall.png)"'])
def test_a_question_is_one_paragraph(exercise, question):
    with pytest.raises(Refusal, match="moment"):
        exercise(SHELF + BOTH + f"questions.moment = {question}")


def test_a_question_for_no_answer_gets_a_warning(exercise):
    (warning,) = exercise(SHELF + BOTH + 'questions.momnet = "What holds it?"').warnings("en")
    assert "“momnet” is not in find" in warning.text("en")


def test_questions_do_not_change_the_draws(exercise):
    assert exercise(SHELF + BOTH).fingerprint == exercise(SHELF + BOTH + 'questions.moment = "Well?"').fingerprint


def test_a_definition_stands_once_in_a_chapter_and_in_an_exam(solved):
    problem = solved(SHELF + BOTH)
    assert "hogs" in words(problem.question("en"))
    in_book = words(problem.question("en", definitions=False))
    assert "hogs" not in in_book and "is light" in in_book
    once = "Throughout this chapter. A moment is positive if it hogs."
    assert words(chapter_definitions([problem, problem], "en")) == once
    assert paper(problem, problem).count("hogs") == 1


@pytest.mark.parametrize(("peak", "tables"), [("920.5", 1), ("900", 2)])
def test_the_authors_table_replaces_derives_if_it_has_all_the_numbers(solved, peak, tables):
    problem = solved(CURVE.replace("PEAK", peak))
    for blocks in (problem.question("en"), problem.write_up("en").opening):
        assert sum(isinstance(block, Table) for block in blocks) == tables


def test_a_solution_gives_each_datum_once(solved):
    problem = solved(SHELF + BOTH)
    under = words(problem.write_up("en").opening)
    assert under.count("200") == 1 and under.endswith("Symbols: $F$, end load.")
    apart = words(problem.write_up("en", restated=False).opening)
    assert apart == r"Data: end load, $F = 200\,\mathrm{N}$; span, $L = 3\,\mathrm{m}$."


def test_a_solution_by_itself_has_the_authors_questions(solved):
    own = 'find = ["moment"]\nquestions.moment = "What holds it at {{ length }}?"'
    for problem in (solved(SHELF + own), solved(SHELF + "[[parts]]\n" + own)):
        text = words(solution_blocks(problem.write_up("en")))
        assert text.count("What holds it") == 1 and "Span:" not in text
        assert "What holds it" not in words(solution_blocks(problem.write_up("en", restated=False)))


@pytest.mark.parametrize("text", ["A wheel turns.", "A wheel turns. Derive its inertia."])
def test_a_derivation_is_asked_for_once_and_its_law_is_shown(solved, text):
    blocks = solved(f'model = "flywheel.energy"\nderivation = "energy_band"\nstatement = "{text}"').question("en")
    assert words(blocks).count("Derive") == 1
    assert any(isinstance(block, Equation) for block in blocks)


def test_a_book_sets_the_figure_beside_the_same_words():
    problem = draw(load_exercise("conveyor-start-up"), 0).solved
    compact = problem.question("en", compact=True)
    assert isinstance(compact[0], Beside) and words(compact) == words(problem.question("en"))
