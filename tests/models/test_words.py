"""A word or flag that a condition tests is asked for, and never taken for "none of these" in silence."""

import pytest

from tests.authoring.support import refusal_of
from tests.models.tables import answer, model_from, told

CASES = """cases.section = [{ when = '%s', laws = ["wedged"], text = "It wedges." }, { laws = ["plain"] }]"""
OPTIONS = 'options = { flat = "flat", vee = "vee" }'


def belt(block, kind=OPTIONS):
    return model_from(f"[models.toy]\n{block}\n[quantities.kind]\n{kind}", "x y", wedged="y = 3*x", plain="y = x")


@pytest.mark.parametrize(
    "block",
    [
        CASES % 'kind == "vee"',
        CASES % 'x > 1 and kind == "vee"',
        """laws = [{ law = "plain", when = 'kind != "vee"' }]""",
        """laws = ["plain"]\nrequire = [{ when = 'kind == "vee"', holds = "y < 1" }]""",
    ],
)
def test_a_missing_word_is_asked_for(block):
    said = refusal_of(answer, belt(block), "y", x=2)
    assert said.startswith("kind is missing") and said.endswith("one of: flat, vee.")


def test_a_missing_flag_is_asked_for():
    assert refusal_of(answer, belt(CASES % "kind", 'form = "boolean"'), "y", x=2).endswith("one of: true, false.")


@pytest.mark.parametrize(
    ("when", "more", "value"),
    [
        ('kind == "vee"', "optional = true", 2),
        ('kind == "vee"', 'default = "vee"', 6),
        ('given(kind) and kind == "vee"', "", 2),
    ],
)
def test_a_model_may_let_it_be_left_out(when, more, value):
    assert answer(belt(CASES % when, f"{OPTIONS}\n{more}"), "y", x=2) == value


def test_an_option_without_quotes_is_recognised():
    assert """as in 'kind == "vee"'""" in refusal_of(belt, CASES % "kind == vee")


def test_a_case_that_the_givens_alone_choose_may_have_a_text():
    assert "It wedges." in told(belt(CASES % "given(x)"), "y", x=2)


def test_a_case_that_hides_the_rest_is_refused():
    assert "would never apply" in refusal_of(belt, 'cases.section = [{ laws = ["plain"] }, { laws = ["wedged"] }]')
