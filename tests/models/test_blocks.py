"""Each key of a block, on a small model."""

import pytest

from derive import Refusal
from tests.core.toys import solve_toy
from tests.models.tables import answer, model_from, told, warnings

SHOES = model_from(
    """
    [models.toy]
    rows = ["shoes"]
    laws = ["total", "largest"]
    require = [{ holds = "min(arm) > 1 m" }]
    lists.moments = { of = "moment", each = "shoes" }
    [rows.shoes]
    quantities = ["force", "arm", "moment", "gap"]
    keys = { push = "force" }
    most = 3
    laws = ["moment", { law = "gap", with = { before = "arm.previous" } }]
    [quantities]
    gap.signed = true
    moments.form = "list"
    """,
    "force:N arm:m moment:N*m torque:N*m peak:N*m gap:m before:m moments:N*m",
    moment="moment = force*arm",
    total="torque = sum(moment)",
    largest="peak = max(moment)",
    gap="gap = arm - before",
)
TWO = [{"push": "10 N", "arm": "2 m"}, {"push": "5 N", "arm": "3 m"}]


@pytest.mark.parametrize(("name", "value"), [("torque", 35), ("peak", 20), ("moment.2", 15), ("gap.2", 1)])
def test_laws_run_once_a_row_and_over_the_rows(name, value):
    assert answer(SHOES, name, shoes=TWO) == pytest.approx(value)


def test_a_list_collects_the_rows():
    assert list(answer(SHOES, "moments", shoes=TWO)) == pytest.approx([20, 15])


def test_any_cell_of_a_row_can_be_the_unknown():
    rows = [{"name": "left", "push": "10 N", "arm": "2 m"}, {"name": "right", "arm": "3 m"}]
    assert answer(SHOES, "force.right", shoes=rows, torque="50 N*m") == pytest.approx(10)


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({}, "shoes"),
        ({"shoes": [*TWO, {"push": "1 N", "arm": "1 m"}]}, "requires min"),
        ({"shoes": TWO * 2}, "3"),
        ({"shoes": [{"push": "1 N", "arn": "2 m"}]}, "shoes.1.arm"),
        ({"shoes": [{"name": "a b", "push": "1 N"}]}, "cannot name a row"),
        ({"shoes": TWO, "force.1": "3 N"}, "given twice"),
    ],
)
def test_bad_rows_are_refused(given, said):
    with pytest.raises(Refusal, match=said):
        answer(SHOES, "torque", **given)


SPRING = model_from(
    """
    [models.toy]
    [[models.toy.cases.stop]]
    when = "travel <= clearance"
    laws = ["alone"]
    [[models.toy.cases.stop]]
    laws = ["with_stop"]
    """,
    "force:N rate:N/m stop:N/m travel:m clearance:m",
    alone="force = rate*travel",
    with_stop="force = rate*travel + stop*(travel - clearance)",
)
RATES = {"rate": "10 N/m", "stop": "30 N/m", "clearance": "1 m"}


@pytest.mark.parametrize(("force", "travel"), [(5, 0.5), (10, 1), (50, 2)])
def test_a_case_that_hangs_on_the_answer_is_assumed_and_verified(force, travel):
    assert answer(SPRING, "travel", force=f"{force} N", **RATES) == pytest.approx(travel)
    assert answer(SPRING, "force", travel=f"{travel} m", **RATES) == pytest.approx(force)
    text = told(SPRING, "travel", force=f"{force} N", **RATES)
    assert text.index("Assume for now") < text.index("By ") < text.index("The assumption was right")


def test_an_unknown_that_fits_two_cases_is_refused():
    fold = model_from(
        '[models.toy]\ncases.side = [{ when = "x < 1 m", laws = ["up"] }, { laws = ["down"] }]',
        "x:m y:m",
        up="y = x",
        down="y = 2 m - x",
    )
    with pytest.raises(Refusal, match=r"0\.5.*1\.5") as caught:
        answer(fold, "x", y="0.5 m")
    assert caught.value.kind == "underdetermined"
    with pytest.raises(Refusal) as caught:
        answer(fold, "x", y="1.5 m")
    assert caught.value.kind == "unphysical"


def test_a_case_that_follows_from_the_data_is_stated_first():
    model = model_from(
        """
        [models.toy]
        laws = ["double"]
        cases.size = [{ when = "y > 3 m", laws = ["big"], text = "Since {{ y }} is large," }, { laws = ["small"] }]
        """,
        "x:m y:m z:m",
        double="y = 2*x",
        big="z = 10*y",
        small="z = y/10",
    )
    assert answer(model, "z", x="1 m") == pytest.approx(0.2)
    text = told(model, "z", x="2 m")
    assert text.index("By double") < text.index("is large") < text.index("By big")
    assert "Assume" not in text


ROD = model_from(
    """
    [models.toy]
    laws = ["parabola", { law = "stress", when = 'kind == "bar"' }]
    verdicts.is_long = [{ when = "rod > 2*crank", is = true }, { is = false }]
    require = [{ holds = "rod > crank" }]
    limits = [{ quantity = "stress", most = "allowed", when = "given(allowed)" }]
    [[models.toy.warn]]
    when = "is_long and rod > 5 m"
    text = "A rod of {{ rod }} is {{ value(rod/crank) in % }} of its crank."
    [quantities]
    is_long = { form = "boolean" }
    kind = { options = { bar = "bar", wire = "wire" }, optional = true }
    area.signed = true
    """,
    "rod:m crank:m area:m^2 stress:Pa allowed:Pa load:N section:m^2",
    parabola="area = (rod - crank)^2",
    stress="stress = load/section",
)


def test_a_requirement_narrows_the_roots_and_refuses():
    assert answer(ROD, "rod", area="1 m^2", crank="3 m") == pytest.approx(4)
    with pytest.raises(Refusal, match="requires rod > crank, but rod is 2 m and crank is 3 m") as caught:
        answer(ROD, "area", rod="2 m", crank="3 m")
    assert caught.value.kind == "unphysical"


def test_a_result_that_a_requirement_rules_out_is_refused_in_the_authors_words():
    text = """[models.toy]
    laws = ["twice"]
    require = [{ holds = "y < 3 m", text = "{{ y }} is too long. See {{ sources }}." }]"""
    with pytest.raises(Refusal, match=r"^4 m is too long\. See x\.$"):
        answer(model_from(text, "x:m y:m", twice="y = 2*x"), "y", x="2 m")


def test_a_verdict_is_decided_and_a_given_one_is_checked():
    assert answer(ROD, "is_long", rod="3 m", crank="1 m") is True
    assert answer(ROD, "is_long", rod="2 m", crank="1 m") is False
    with pytest.raises(Refusal) as caught:
        answer(ROD, "area", rod="2 m", crank="1 m", is_long=True)
    assert caught.value.kind == "inconsistent"


def test_a_warning_may_rest_on_a_verdict_that_is_not_asked():
    assert warnings(ROD, "area", rod="6 m", crank="2 m") == ["A rod of 6 m is 300 % of its crank."]
    assert warnings(ROD, "area", rod="6 m", crank="4 m") == []


def test_a_limit_sizes_what_is_free_and_is_compared_otherwise():
    bar = {"kind": "bar", "load": "100 N", "allowed": "50 Pa"}
    assert answer(ROD, "section", **bar) == pytest.approx(2)
    assert warnings(ROD, "stress", section="4 m^2", **bar) == []
    assert "beyond its limit" in warnings(ROD, "stress", section="1 m^2", **bar)[0]


def test_a_word_chooses_the_laws():
    with pytest.raises(Refusal):
        answer(ROD, "stress", kind="wire", load="100 N", section="2 m^2")


def test_fixed_members_have_names_of_their_own():
    model = model_from(
        """
        [models.toy]
        laws = [{ law = "fall", each = "ends" }, { law = "gap", with = { a = "drop.top", b = "drop.foot" } }]
        [rows.ends]
        quantities = ["drop", "time"]
        members.top = {}
        members.foot = { names = { time = "last_time" } }
        """,
        "drop:m time:s last_time:s gap:m a:m b:m",
        fall="drop = 5 m/s^2*time^2",
        gap="gap = b - a",
    )
    assert answer(model, "gap", **{"time.top": "1 s", "last_time": "2 s"}) == pytest.approx(15)


def test_a_divisor_that_cancels_is_left_out():
    model = model_from(
        '[models.toy]\nsame = { mass = "weight/gravity" }\nlaws = ["work"]',
        "mass:kg weight:N gravity:m/s^2 height:m energy:J",
        work="energy = mass*gravity*height",
    )
    assert answer(model, "energy", weight="10 N", height="2 m") == pytest.approx(20)


@pytest.mark.parametrize(
    ("block", "said"),
    [
        ('law = ["one"]', r"models\.toy: .*no key law.*laws"),
        ('laws = ["on"]', "no law or group is called on.*one"),
        ('laws = ["loop"]', "groups.loop refers to itself"),
        ('laws = [{ law = "one", when = "again" }]', "conditions.again refers to itself"),
        ('laws = [{ law = "one", when = "x + y" }]', r"laws\.1\.when: write a condition"),
        ('laws = [{ law = "one", when = "z > 0" }]', "no quantity is called z"),
        ('laws = [{ law = "one", with = { x = "t" } }]', r"laws\.1\.with"),
        ('laws = [{ law = "one", each = "shoes" }]', r"no \[rows.shoes\]"),
        ('require = [{ holds = "x > t" }]', r"require\.1\.holds"),
        ("require = [{ holds = \"kind == 'rod'\" }]", "never .rod."),
        ('require = [{ holds = "kind > 2" }]', "one of its options"),
        ('warn = [{ when = "x > y" }]', "text is missing"),
        ('warn = [{ when = "x > y", text = "{{ z }}" }]', "no quantity is called z"),
        ("warn = [{ when = 'x > y', text = '$\\input{x}$' }]", "input"),
        ('verdicts.kind = [{ is = "rod" }]', "not one of the choices"),
        ("cases = 3", "write a table"),
        ('defaults = { x = "2 s" }', r"defaults\.x"),
        ('change.x = { unit = "s" }', "measure the same"),
    ],
)
def test_a_fault_in_a_model_is_named_with_its_key(block, said):
    rest = '[groups.loop]\nlaws = ["loop"]\n[conditions]\nagain = "not again"\n[quantities]\nkind.options.bar = "bar"'
    with pytest.raises(Refusal, match=said):
        model_from(f"[models.toy]\n{block}\n{rest}", "x:m y:m t:s", one="x = y")


def test_a_warning_knows_what_a_problem_that_asked_for_nothing_came_to_ask():
    text = '[models.toy]\nlaws = [{ law = "twice", when = "wanted(y)" }]\nwarn = [{ when = "asked(y)", text = "So." }]'
    assert len(solve_toy(model_from(text, "x:m y:m", twice="y = 2*x"), [], x="1 m").warnings) == 1
