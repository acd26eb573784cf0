"""What a model says about its answers, and a formula that quotes a law."""

import pytest

from derive import Refusal
from tests.models.tables import answer, model_from, told, warnings

BAR = model_from(
    """
    [models.toy]
    laws = ["section", "weigh", "spare", { law = "double", with = { area = "law(section)" } }]
    require = [{ holds = "load > own", answers = ["rest"], text = "it cannot carry itself." }]
    warn = [{ when = "width > 3*depth", text = "It is {{ value(width/depth) }} times as wide as deep." }]
    conventions = [{ using = "weigh", about = "area", text = "The bar is solid." }]
    remarks = [{ when = "width < depth", after_asked = ["area", "own"], text = "With {{ width }}, it stands on edge." }]
    """,
    "width:m depth:m area:m^2 both:m^2 own:N load:N rest:N unit_weight:N/m^2",
    section="area = width*depth",
    weigh="own = unit_weight*area",
    spare="rest = load - own",
    double="both = 2*area",
)
TALL = {"width": "1 m", "depth": "2 m", "unit_weight": "5 N/m^2"}


def test_a_formula_may_quote_a_law():
    assert answer(BAR, "both", **TALL) == pytest.approx(4)


@pytest.mark.parametrize(("name", "width", "is_said"), [("area", 1, True), ("area", 3, False), ("both", 1, False)])
def test_a_remark_follows_an_answer_when_it_holds(name, width, is_said):
    assert ("stands on edge" in told(BAR, name, **TALL | {"width": f"{width} m"})) == is_said


def test_a_convention_is_stated_only_with_its_law():
    assert ["solid" in told(BAR, name, **TALL) for name in ("own", "area")] == [True, False]


def test_a_requirement_with_answers_only_explains_their_failure():
    assert answer(BAR, "own", load="3 N", **TALL) == pytest.approx(10)
    with pytest.raises(Refusal, match="cannot carry itself"):
        answer(BAR, "rest", load="3 N", **TALL)


def test_a_text_may_print_a_plain_ratio():
    assert warnings(BAR, "area", width="8 m", depth="2 m") == ["It is 4 times as wide as deep."]
