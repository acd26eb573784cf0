"""The prover accepts what follows, refuses what does not, and tells a teacher where and why."""

import tomllib

import pytest

from derive.authoring.soundness import remarks_on
from derive.errors import Refusal
from derive.formulas import arrays, calculator
from derive.formulas.parser import IN_LAWS
from derive.layout.derivations import derivation_document
from derive.problems.models import own_models
from derive.resources import TEMPLATES
from derive.writers.plain import plain_text
from tests.support import flattened, page_faults

QUANTITIES = {
    "m": {"unit": "kg"},
    "load": {"unit": "kg", "min": 0},
    "K": {"unit": "J"},
    "F": {"unit": "N"},
    **{name: {"unit": "m/s^2", "signed": True} for name in ("g", "a")},
    **{name: {"unit": "m"} for name in ("p", "q", "x", "y")},
    "speed": {"unit": "m/s"},
    "v": {"unit": "m/s", "signed": True},
    "acute": {"unit": "deg", "below": "90 deg"},
    "angle": {"unit": "deg", "signed": True},
    "share": {"max": 1},
    "z": {"unit": "m", "form": "phasor"},
}


def checked(table):
    models = own_models("own/", {"own/": {"files": {"a.toml": table}}})
    remarks_on(models)
    return models[0]


def derived(law, lines, **keys):
    return checked(
        {
            "quantities": QUANTITIES,
            "laws": {"rule": {"equation": law, "reason": "It holds."}},
            "models": {"thing": {"laws": ["rule"]}},
            "derivations": {"rule": {"lines": [{"en": "So.", "es": "Así.", **line} for line in lines], **keys}},
        }
    )


def inferred(premises, claim, **keys):
    lines = [{"by": "definition", "equation": premise} for premise in premises.split(";")]
    return derived(claim, [*lines, {"from": list(range(1, len(lines) + 1)), "equation": claim, **keys}])


def refusal(function, *arguments, **keys):
    with pytest.raises(Refusal) as caught:
        function(*arguments, **keys)
    assert caught.value.message("es") != caught.value.message("en")
    return caught.value.message("en").removeprefix("own/a.toml: derivations.rule: ")


@pytest.mark.parametrize(
    ("premises", "claim"),
    [
        ("m*g = m*a", "a = g"),
        ("K = m*speed^2/2", "speed = sqrt(2*K/m)"),
        ("K = m*v^2/2", "abs(v) = sqrt(2*K/m)"),
        ("sin(acute) = share", "acute = asin(share)"),
        ("x*(p - q) = y*p", "x = y*p/(p - q)"),
        ("g + a = g", "a = 0"),
        ("x + y = p; x - y = q", "x = (p + q)/2"),
        ("y = x*cos(angle)^2 + x*sin(angle)^2; cos(angle)^2 + sin(angle)^2 = 1", "y = x"),
        ("z = phasor(x, angle)", "abs(z) = x"),
        ("F = (200 GPa)*(3 mm^2)*x/y", "x = F*y/(600 kN)"),
        ("K = integral(F*x/p, x, 0, p)", "K = F*p/2"),
    ],
)
def test_what_follows_is_proved(premises, claim):
    assert inferred(premises, claim).name == "own.thing"


@pytest.mark.parametrize(
    ("premises", "claim"),
    [
        ("m*g = m*a", "m = 0"),
        ("load*g = load*a", "load = 0"),
        ("K = m*speed^2/2", "speed = -sqrt(2*K/m)"),
        ("K = m*v^2/2", "v = -sqrt(2*K/m)"),
        ("x^2 + p*q = (p + q)*x", "x = p"),
        ("x = pi*y", "x = 3.14159*y"),
        ("x = y + p", "x = y"),
        ("a = 1e-9*g", "a = -1e-9*g"),
        ("y = min(x, 100 m)", "y = x"),
        ("v^2 = speed^2", "sqrt(v*speed) = speed"),
        ("abs(z) = x", "z = x"),
        ("K = integral(F*x/p, x, 0, p)", "K = F*p"),
    ],
)
def test_what_does_not_follow_is_refused_with_values(premises, claim):
    said = refusal(inferred, premises, claim)
    assert said.startswith("lines.2: the equation does not follow") and " with " in said


@pytest.mark.parametrize(
    ("premises", "claim", "condition", "other"),
    [
        ("K = m*v^2/2", "v = sqrt(2*K/m)", "v > 0", "v < 0"),
        ("load*g = load*a", "a = g", "load > 0", "g > 0"),
        ("x*(p - q) = y*(p - q)", "x = y", "p != q", "p >= q"),
        ("x^2 + p*q = (p + q)*x", "x = p", "x != q", "p != q"),
        ("sin(angle) = share", "angle = asin(share)", "-90 deg <= angle <= 90 deg", "0 <= angle <= 180 deg"),
    ],
)
def test_a_root_or_a_cancelled_factor_needs_its_condition(premises, claim, condition, other):
    assert "does not follow in every case" in refusal(inferred, premises, claim)
    assert "does not follow" in refusal(inferred, premises, claim, provided=other)
    inferred(premises, claim, provided=condition)


def test_a_wrong_sign_is_not_taken_for_a_missing_condition():
    assert "Check its signs" in refusal(inferred, "a = g", "a = -g")


def test_a_factor_cannot_be_cancelled_by_way_of_a_fraction():
    lines = [
        {"by": "definition", "equation": "x*(p - q) = y*(p - q)"},
        {"from": [1], "equation": "x/(p - q) = y/(p - q)"},
        {"from": [2], "equation": "x = y"},
    ]
    assert refusal(derived, "x = y", lines).startswith("lines.2: the equation does not follow in every case")


def test_a_letter_under_an_integral_is_no_constant_once_a_line_has_made_it_vary():
    lines = [
        {"by": "definition", "equation": "f = F*x/p"},
        {"by": "work", "with": {"W": "K", "F": "f", "a": "0", "b": "p"}},
    ]
    derived("K = F*p/2", [*lines, {"from": [1, 2], "equation": "K = F*p/2"}], units={"f": "N"})
    wrong = [*lines, {"from": [2], "equation": "K = f*p"}]
    assert refusal(derived, "K = F*p", wrong, units={"f": "N"}).startswith("lines.3: the equation does not follow")


def test_an_approximation_says_what_is_small():
    assert "does not follow" in refusal(inferred, "y = x*(1 + share)^2", "y = x*(1 + 2*share)")
    assert "does not follow" in refusal(inferred, "y = x*(1 + share)^2", "y = x*(1 + share)", small=["share"])
    assert "to first order in" in printed(inferred("y = x*(1 + share)^2", "y = x*(1 + 2*share)", small=["share"]), "en")


def printed(model, language):
    blocks = derivation_document(model, language).blocks
    assert page_faults(blocks) == []
    return " ".join(plain_text(block.content) for block in flattened(blocks) if hasattr(block, "content"))


def test_a_condition_is_printed_and_passes_to_what_cites_the_law():
    root = [
        {"by": "kinetic_energy", "en": "It moves."},
        {"from": [1], "equation": "v = sqrt(2*K/m)", "provided": "v > 0", "en": "Solve."},
    ]
    cites = [{"law": "root", "with": {"v": "-v"}, "equation": "v = -sqrt(2*K/m)", "en": "Backwards."}]
    laws = {"root": "v = sqrt(2*K/m)", "back": "v = -sqrt(2*K/m)"}
    model = checked(
        {
            "quantities": QUANTITIES,
            "laws": {name: {"equation": equation, "reason": "It holds."} for name, equation in laws.items()},
            "models": {"thing": {"laws": ["back"]}},
            "derivations": {"root": {"lines": root}, "back": {"lines": cites}},
        }
    )
    assert printed(model, "en").count("Here we take") == printed(model, "es").count("Aquí suponemos") == 2


@pytest.mark.parametrize(
    ("premises", "claim", "keys", "why"),
    [
        ("x + y = 0", "x = y", {}, "too few values"),
        ("a = 1e-30*g", "a = -1e-30*g", {}, "too few values"),
        ("(x - y)^2 = 0", "x = y", {}, "too few values"),
        ("x = y", "y = x", {"provided": "x > y"}, "too few values"),
        ("share = 9^9^9^9*x/y", "x = y", {}, "too few values"),
        ("x = " + "integral(" * 6 + "x" + "/x, x, p, q)" * 6, "x = y", {}, "too large"),
        ("x = " + "sum(" * 30 + "y" + ")" * 30, "x = y", {}, "too large"),
        ("x = " + "y*diff(" * 12 + "x*tan(x/y)^(x/y)" + ", x)" * 12, "x = y", {}, "too large"),
        ("x = y*diff(max(x, y), x)", "x = y", {}, "cannot differentiate max"),
    ],
)
def test_a_line_that_cannot_be_decided_says_so(premises, claim, keys, why):
    said = refusal(inferred, premises, claim, **keys)
    assert said.startswith("lines.2: it could not be decided") and why in said


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ({"by": "equilibrium", "with": {"resultant": "F - m"}}, "terms of different dimensions"),
        ({"by": "equilibrium", "with": {"resultant": "x - y"}}, "what stands for resultant is in m,"),
        ({"by": "newton", "with": {"F": "K", "a": "speed^2"}}, "which does not fit newton"),
        ({"by": "geometry", "equation": "x = y^2"}, "the two sides differ in dimension"),
        ({"by": "geometry", "equation": "x = arm"}, "arm is no declared quantity, so it needs a unit"),
        ({"by": "geometry", "equation": "x = y*cos(45)"}, "would take 45 as radians"),
        ({"by": "geometry", "equation": "x = integral(1, 2*y, p, q)"}, "must be a single name"),
        ({"by": "geometry", "equation": "x = y", "provided": "x > 1 kg"}, "the two sides differ in dimension"),
        ({"by": "geometry", "equation": "x = y", "provided": "x = 0"}, "An equality is a premise"),
        ({"by": "geometry", "equation": "x = y", "provided": "x > 0 or y > 0"}, "join several with and"),
        ({"by": "geometry", "equation": "x = y", "provided": "xx > 0"}, "no line of the derivation has “xx”"),
    ],
)
def test_a_faulty_premise_is_named(line, said):
    message = refusal(derived, "x = y", [line])
    assert message.startswith("lines.1: ") and said in message


def test_a_premise_alone_proves_no_law():
    assert refusal(derived, "x = y", [{"by": "geometry", "equation": "x = y"}]).startswith("none of its lines arrives")


@pytest.mark.parametrize(("sign", "is_right"), [("", True), ("-", False)])
def test_a_band_brake_as_a_teacher_derives_it(sign, is_right):
    table = tomllib.loads((TEMPLATES / "starters/topic/topic.toml").read_text(encoding="utf-8"))
    law = table["laws"]["capstan"]["equation"] = f"tight = slack*exp({sign}friction*wrap)"
    capstan = [
        {
            "by": "equilibrium",
            "with": {"resultant": "diff(T, angle) - friction*T"},
            "equation": "diff(T, angle) = friction*T",
        },
        {"by": "integrate", "from": [1], "over": ["T", "slack", "tight", "wrap"], "equation": law},
    ]
    lever = [{"by": "equilibrium", "with": {"resultant": "force*lever + tight*tight_arm - slack*slack_arm"}}]
    table["derivations"] = {
        "capstan": {"units": {"T": "N", "angle": "rad"}, "lines": [{"en": "So.", **line} for line in capstan]},
        "lever": {"lines": [{"en": "So.", **line} for line in lever]},
    }
    if is_right:
        assert "So:" in printed(checked(table), "en")
    else:
        assert "derivations.capstan: lines.2: the equation does not follow" in refusal(checked, table)


@pytest.mark.parametrize("name", sorted(IN_LAWS.keys() - {"sum", "product", "integral", "diff"}))
def test_the_prover_has_each_function_as_the_calculator_has_it(name):
    values = (0.3, -0.7)[: min(2, IN_LAWS[name][1])]
    assert arrays.FUNCTIONS[name](*values) == pytest.approx(calculator.FUNCTIONS[name](*values))
