"""What a teacher writes before reading the manual: it prints well, or the refusal says what to write."""

import PIL.Image
import pytest

from derive.document.tree import Picture
from derive.problems.exercise import exercise_from, load_exercise
from derive.problems.variants import deal, draw
from derive.solution.open_parts import points_text
from tests.authoring.support import refusal_of, wheel
from tests.questions.test_open_questions import OPTIONS, asked, solved_from


@pytest.mark.parametrize(
    "text",
    ["None of the above", "All of these.", "Ninguna de las respuestas anteriores", {"es": "Todas son correctas"}],
)
def test_an_option_about_the_others_comes_last(text):
    exercise = exercise_from({"statement": "What counts?", "options": [{"text": text}, *OPTIONS]})
    orders = {tuple(each.table["order"]) for each in deal(exercise, map(str, range(60))).values()}
    assert len(orders) == 6 and {order[-1] for order in orders} == {1}


@pytest.mark.parametrize(
    ("text", "language", "added"),
    [
        ("It is solid. **Draw** it in section.", "en", False),
        ("Dibújese el volante.", "es", False),
        ("The drawing office needs it.", "en", True),
        ("El dibujo irá al taller.", "es", True),
    ],
)
def test_a_sketch_is_asked_for_once(text, language, added):
    solved = draw(wheel(parts=[{"find": ["diameter"]}, {"text": text, "sketch": "wheel"}])).solved
    assert ({"en": "Sketch ", "es": "Dibuje "}[language] in asked(solved, language)) == added


@pytest.mark.parametrize(("suffix", "size", "height"), [("jpg", "", 60), ("jpg", "{width=12cm}", 90), ("png", "", 254)])
def test_a_photograph_does_not_fill_the_page(tmp_path, suffix, size, height):
    PIL.Image.new("RGB", (1280, 960)).save(tmp_path / f"press.{suffix}")
    table = {"statement": f"Why?\n\n![](press.{suffix}){size}", "answer": "So."}
    blocks = draw(exercise_from(table, "why", tmp_path)).solved.question("en")
    assert [block.image.height for block in blocks if isinstance(block, Picture)] == [pytest.approx(height)]


def test_eighths_of_a_point_add_up():
    assert [points_text(each, "en") for each in (0.375, 0.75, 10, 5 / 6)] == ["0.375", "0.75", "10", "0.83"]


def test_an_answer_beside_options_is_told_how_to_mark_the_right_one():
    assert "right = true" in refusal_of(lambda: solved_from(statement="Which?", options=["This", "That"], answer=1))


def test_a_path_without_its_suffix_is_told_of_the_file(tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "own/why.toml").touch()
    assert "Did you mean “own/why.toml”?" in refusal_of(load_exercise, "own/why", tmp_path)


@pytest.mark.parametrize(
    ("table", "meant"),
    [
        ({"question": "Why?", "answer": "So."}, "statement"),
        ({"parts": [{"question": "Why?", "answer": "So."}]}, "text"),
        ({"statement": "Why?", "solution": "So."}, "answer"),
    ],
)
def test_a_guessed_key_is_answered_with_the_right_one(table, meant):
    assert f"Did you mean “{meant}”?" in refusal_of(lambda: solved_from(**table))


def test_a_backslash_in_a_long_text_has_a_way_out(tmp_path):
    (tmp_path / "why.toml").write_text('statement = """\nWhy is $\\delta$ small?\n"""\n')
    assert "between ''' and '''" in refusal_of(load_exercise, "why.toml", tmp_path)
