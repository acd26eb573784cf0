"""Questions with no computed answer, and what an author may say round any question."""

import json
from collections import Counter

import pytest
import tomli_w

from derive.document.tree import Document, Equation, Figure, Picture
from derive.layout.solution import solution_document
from derive.problems.exercise import exercise_from, load_exercise
from derive.problems.models import model_named
from derive.problems.points import shares
from derive.problems.variants import deal, draw, reworded
from derive.relations.derivation import derivation
from derive.topics import all_models
from derive.writers.outline import flattened
from derive.writers.terminal import to_terminal
from tests.authoring.support import refusal_of, run, wheel, wheel_table
from tests.support import numerical_entries

OPTIONS = [{"text": "Mass", "why": "Too little."}, {"text": "Inertia", "right": True}, {"text": "Colour"}]
RUBRIC = [{"points": 2, "text": "Names the energy."}, {"points": 1, "text": "Names the speed."}]
SVG = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><text y="9">{{ width }}; {{ n }} arms</text></svg>'


def asked(solved, language="en"):
    return " ".join(to_terminal(Document("", solved.question(language), language), 500, False).split())


def worked(solved, language="en"):
    return " ".join(to_terminal(solution_document(solved, language), 500, False).split())


def solved_from(**table):
    return draw(exercise_from(table)).solved


def test_an_open_question_needs_no_model_and_keeps_its_answer_off_the_paper():
    solved = solved_from(statement="Why a flywheel?", answer="It *stores* energy.", rubric=RUBRIC)
    assert solved.answer_names == ["answer"] and not solved.answers
    assert asked(solved) == "Why a flywheel?"
    assert "It stores energy." in worked(solved) and "Names the energy. 2 Names the speed. 1" in worked(solved)


def test_parts_mix_and_a_solution_may_quote_an_answer_that_the_paper_may_not():
    parts = [
        {"find": ["diameter"]},
        {"text": "Is {{ width }} wise?", "answer": "At {{ diameter }}, yes.", "rubric": RUBRIC},
    ]
    solved = draw(wheel(parts=parts, remark="So it is {{ a.diameter }} across.")).solved
    size = solved.answers["a.diameter"].text("en")
    assert "(b) Is 90 mm wise?" in asked(solved) and size not in asked(solved)
    assert f"At {size}, yes." in worked(solved) and worked(solved).endswith(f"So it is {size} across.")
    assert shares(solved, 10) == {"a.diameter": 7, "b.answer": 3}
    parts[1]["text"] = "Is {{ diameter }} wise?"
    assert "is an answer, so the question cannot print it" in refusal_of(asked, draw(wheel(parts=parts)).solved)


def test_a_rubric_is_scaled_with_its_question():
    solved = solved_from(statement="Why?", answer="So.", rubric=RUBRIC, points=3)
    table = solved.write_up("en", points={"answer": 6}).steps[-1].blocks[0]
    assert [row[1] for row in table.rows] == [("4",), ("2",)]


def test_a_question_with_draws_but_no_calculation_may_repeat_its_cases():
    table = {
        "statement": "Speed times {{ n }}?",
        "answer": "By {{ m }}.",
        "draw": {"n": {"choose": [2, 3]}, "m": "= n^2"},
    }
    variants = deal(exercise_from(table), map(str, range(12))).values()
    assert {(asked(each.solved), worked(each.solved)[-5:]) for each in variants} == {
        ("Speed times 2?", "By 4."),
        ("Speed times 3?", "By 9."),
    }


def test_a_given_that_no_text_states_is_still_on_the_paper():
    solved = solved_from(
        statement="Is it safe?", answer="No.", given={"speed": "900 rpm"}, names={"speed": "rim speed"}
    )
    assert asked(solved) == "Is it safe? Rim speed: 900 rpm."


def test_options_are_shuffled_for_each_student_and_the_letter_follows_the_right_one():
    variants = deal(exercise_from({"statement": "What counts?", "options": OPTIONS}), map(str, range(300)))
    letters = Counter(each.solved.open_parts["answer"].question.right_letter for each in variants.values())
    assert letters == dict.fromkeys("ABC", 100)
    for variant in list(variants.values())[:9]:
        letter = variant.solved.write_up("en").chosen["answer"]
        assert f"{letter}) Inertia" in asked(variant.solved) and "Too little" not in asked(variant.solved)
        assert "Mass Wrong. Too little." in worked(variant.solved)


def test_like_questions_are_not_all_shuffled_alike():
    exercises = [exercise_from({"statement": f"What counts in case {n}?", "options": OPTIONS}) for n in range(20)]
    assert {draw(each).solved.open_parts["answer"].question.right_letter for each in exercises} == set("ABC")


def test_a_question_is_known_by_its_words_and_not_by_its_file_or_its_explanations():
    table = {"statement": "What counts?", "options": OPTIONS}
    explained = table | {"options": [each | {"why": "Think again."} for each in reversed(OPTIONS)]}
    other = exercise_from(table | {"statement": "What matters?"}, "a")
    assert exercise_from(table, "a").identity == exercise_from(explained, "b").identity != other.identity
    assert exercise_from(table).fingerprint == other.fingerprint


def test_an_author_may_fix_the_order():
    exercise = exercise_from({"statement": "What counts?", "options": OPTIONS, "order": [3, 1, 2]})
    assert {asked(each.solved) for each in deal(exercise, "12345").values()} == {
        "What counts? A) Colour B) Mass C) Inertia"
    }


def test_options_keep_their_letters_when_the_file_is_rearranged_and_reworded():
    changed = [OPTIONS[2], {**OPTIONS[0], "text": "Weight"}, OPTIONS[1]]
    new = exercise_from({"statement": "What counts?", "options": changed})
    for old in deal(exercise_from({"statement": "What counts?", "options": OPTIONS}), "123456").values():
        assert asked(reworded(new, old.table, old.helpers).solved) == asked(old.solved).replace("Mass", "Weight")


@pytest.mark.parametrize("model", all_models(), ids=lambda model: model.name)
def test_every_derived_law_can_be_set(model):
    for law in (law for law in model.laws if derivation(model.catalogue, law.name)):
        solved = solved_from(model=model.name, derivation=law.name)
        assert "Derive this relation" in asked(solved)
        assert len(solved.write_up("es").steps[0].blocks) > 4


def test_a_derivation_has_the_laws_own_steps_and_stops_at_the_law():
    solved = solved_from(model="governor.pendulum", derivation="porter_height", symbols={"sleeve_mass": "Q"})
    assert "h = (g/ω²)(1 + Q/m)" in asked(solved)
    assert worked(solved).count("Symbols:") == 1 and "894" not in worked(solved)
    assert 2 < sum(isinstance(block, Equation) for block in solved.write_up("en").steps[0].blocks) < 13


@pytest.mark.parametrize(
    ("symbols", "law"), [({}, "F_B = ω² M_A/(z_B − z_A)"), ({"bearing_force": "R"}, "R = ω² M_A/(z_B − z_A)")]
)
def test_a_derivation_is_asked_for_in_the_symbols_of_its_answer(symbols, law):
    solved = solved_from(model="balancing.masses", derivation="far_bearing", symbols=symbols)
    wanted = next(block for block in solved.question("en") if isinstance(block, Equation))
    reached = [block for block in solved.write_up("en").steps[0].blocks if isinstance(block, Equation)][-1]
    assert reached.pieces == (rf"\boxed{{{' '.join(wanted.pieces)}}}",)
    assert law in asked(solved)


def drawn_figures(solved):
    return {
        each.name for part in solved.parts for each in part.result.pictures if set(each.when) <= set(part.result.values)
    }


@pytest.mark.parametrize("entry", numerical_entries()[::6], ids=lambda entry: entry.name)
def test_a_figure_that_an_exercise_draws_can_be_asked_for_as_a_further_part(entry):
    table = draw(load_exercise(entry.path)).table
    first = table.get("parts", [{"find": table.get("find")}])[0]
    table = {key: value for key, value in table.items() if key != "find"}
    for name in drawn_figures(solved_from(**table | {"parts": [first]})):
        sketch = {key: value for key, value in first.items() if key not in ("find", "text")} | {"sketch": name}
        solved = solved_from(**table | {"parts": [first, sketch]})
        answer = [block for block in solved.write_up("en").sections[-1].steps[0].blocks if isinstance(block, Figure)]
        title = model_named(first.get("model", table.get("model"))).figures[name].text("en")
        assert f"Sketch {title}." in asked(solved) and not set(answer) & set(solved.question("en"))


def test_a_figure_that_answers_a_sketch_is_not_drawn_in_the_working_too():
    given = {"load_torque": [["0 deg", "800 N*m"], ["360 deg", "0 N*m"]]}
    parts = [{"find": ["energy_fluctuation"]}, {"sketch": "energy_lobes"}]
    sections = solved_from(model="flywheel.cycle", parts=parts, given=given).write_up("en").sections
    counts = [sum(isinstance(block, Figure) for step in each.steps for block in step.blocks) for each in sections]
    assert (sum(counts), counts[-1]) == (1, 1)


def test_a_sketch_by_itself_states_its_data_and_is_answered_with_the_figure():
    given = {"load_torque": [["0 deg", "800 N*m"], ["360 deg", "0 N*m"]]}
    solved = solved_from(model="flywheel.cycle", sketch="energy_lobes", given=given)
    assert "800 N·m" in asked(solved)
    (figure,) = (block for block in solved.write_up("en").steps[0].blocks if isinstance(block, Figure))
    assert figure.scene.axes


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"statement": "Q", "options": [{"text": "a"}, {"text": "b"}]}, "none of the options is right"),
        ({"statement": "Q", "options": [{"text": t, "right": True} for t in "ab"]}, "options 1 and 2 are all marked"),
        ({"statement": "Q", "options": OPTIONS[1:2]}, "a list of 2 to 8"),
        ({"statement": "Q", "options": [*OPTIONS, {"text": "Colour"}]}, "options 3 and 4 have the same text"),
        ({"statement": "Q", "options": [{"text": "a", "right": "yes"}, {"text": "b"}]}, "options.1: right must be"),
        ({"statement": "Q", "options": OPTIONS, "order": [1, 1, 2]}, "order must list"),
        ({"statement": "Q", "options": OPTIONS, "rubric": RUBRIC}, "only a question that you mark"),
        ({"statement": "Q", "answer": "A", "rubric": RUBRIC, "points": 4}, "adds up to 3, but the question is worth 4"),
        ({"parts": [{"text": "Q", "answer": "A", "rubric": RUBRIC, "points": 2}]}, "parts.1: the rubric adds up to 3"),
        ({"statement": "Q", "answer": "A", "rubric": [{"points": 1}]}, "rubric.1: a line of a rubric needs"),
        ({"statement": "Q", "answer": "A", "options": OPTIONS}, "cannot have answer and options"),
        ({"statement": "Q", "answer": ""}, "answer holds the model answer"),
        ({"statement": {"en": "Q", "answer": "A"}}, "answer stands below [statement]"),
        ({"answer": "A"}, "the question itself is missing"),
        ({"statement": "Q", "answer": r"$\input{x}$"}, "answer"),
        ({"statement": "Q", "answer": "A", "space": 6}, "space must be a length"),
        ({"statement": "Q", "answer": "A", "space": "6 kg"}, "space must be a length"),
        ({"statement": "Q", "answer": "A", "omit": ["figures"]}, "Did you mean “figure”"),
        ({"statement": "Q", "answer": "A", "names": {"widht": "w"}}, "Did you mean “width”"),
        ({"derivation": "watt_height"}, "no model is named"),
        ({"model": "governor.pendulum", "derivation": "wat_height"}, "Did you mean “watt_height”"),
        ({"model": "flywheel.energy", "derivation": "diameter"}, "is stated, not derived"),
        ({"model": "flywheel.cycle", "sketch": "energy_lobe"}, "Did you mean “energy_lobes”"),
        ({"model": "flywheel.cycle", "sketch": "energy_lobes"}, "does not follow from these data"),
    ],
)
def test_a_faulty_question_is_refused_with_its_cause(table, words):
    assert words in refusal_of(solved_from, **table)


def test_an_author_omits_what_derive_would_add():
    given = {"load_torque": [["0 deg", "800 N*m"], ["360 deg", "0 N*m"]], "mean_speed": "300 rpm", "irregularity": 0.02}
    table = {"model": "flywheel.cycle", "find": ["flywheel_inertia"], "given": given, "statement": "A press."}

    def shown(*omit):
        solved = solved_from(**table, omit=list(omit))
        text, has_figure = asked(solved), any(isinstance(block, Figure) for block in solved.question("en"))
        assert "800 N·m" in worked(solved)
        present = {"table": "300 rpm" in text, "conventions": "is neglected" in text, "asks": "Find" in text}
        return {name for name, is_there in (present | {"figure": has_figure}).items() if is_there}

    everything = {"table", "conventions", "asks", "figure"}
    assert [shown(name) for name in sorted(everything)] == [everything - {name} for name in sorted(everything)]


def test_names_reach_the_paper_the_solution_and_a_part_of_their_own():
    parts = [{"find": ["diameter"]}, {"find": ["mass"], "names": {"mass": {"en": "heft", "es": "peso"}}}]
    solved = draw(wheel(parts=parts, names={"width": "thickness", "diameter": "span"})).solved
    assert "Thickness b = 90 mm" in asked(solved) and "Find the span (D)" in asked(solved)
    assert "Determine el peso" in asked(solved, "es") and "(b) Heft" in worked(solved)


def test_wording_changes_no_draw():
    plain = wheel()
    worded = wheel(omit=["figure"], space="3 cm", remark="Done.", names={"width": "thickness"})
    assert worded.fingerprint == plain.fingerprint


def test_a_drawing_takes_givens_and_helpers_and_counts_as_stating_them(tmp_path):
    (tmp_path / "wheel.svg").write_text(SVG, encoding="utf-8")
    table = wheel_table(statement="See it.\n\n![A wheel](wheel.svg)", draw={"n": {"choose": [6]}})
    solved = draw(exercise_from(table, folder=tmp_path)).solved
    (picture,) = (block for block in flattened(solved.question("en")) if isinstance(block, Picture))
    assert b"90 mm; 6 arms" in picture.image.data and "90 mm" not in asked(solved)


def test_json_gives_the_right_letter(tmp_path):
    path = tmp_path / "q.toml"
    path.write_text('statement = "Q"\norder = [2, 1]\noptions = [{ text = "a", right = true }, { text = "b" }]')
    assert json.loads(run("solve", path, "--json")[1])["answers"] == {"answer": {"value": "B"}}


def test_check_warns_of_a_datum_that_omit_has_hidden(tmp_path):
    path = tmp_path / "wheel.toml"
    path.write_text(tomli_w.dumps(wheel_table(omit=["table"], statement="At {{ mean_speed }}.")), encoding="utf-8")
    output = " ".join(run("check", path, "--variants", "30")[1].split())
    assert "energy_fluctuation is nowhere on the paper" in output and "mean_speed is nowhere" not in output


def test_check_passes_a_question_with_nothing_to_calculate(tmp_path):
    path = tmp_path / "why.toml"
    path.write_text('statement = "By {{ n }}?"\nanswer = "So."\n[draw]\nn.choose = [2, 3]', encoding="utf-8")
    assert run("check", path)[0] == 0
