"""One set of checks holds the built-in topics and a teacher's alike, and names the file, the key and the cause."""

import copy
import tomllib

import pytest

from derive.authoring.soundness import check_installed, remarks_on
from derive.problems.models import model_named, own_models
from derive.resources import TEMPLATES
from tests.authoring.support import refusal_of, solve_own

BRAKES = tomllib.loads((TEMPLATES / "starters/topic/topic.toml").read_text(encoding="utf-8"))


def changed(path, value):
    """The starter topic with another value at a dotted path, or with none."""
    table = inner = copy.deepcopy(BRAKES)
    *above, last = (int(key) - 1 if key.isdecimal() else key for key in path.split("."))
    for key in above:
        inner = inner[key] if isinstance(inner, list) else inner.setdefault(key, {})
    if value is None:
        del inner[last]
    else:
        inner[last] = value
    return {"brakes/": {"files": {"a.toml": table}}}


def test_the_built_in_topics_pass_with_no_doubts():
    assert [doubt.text("en") for doubt in check_installed()] == []


@pytest.mark.parametrize(
    ("path", "value", "said"),
    [
        ("quantity", {}, "there is no section “quantity”. Did you mean “quantities”"),
        ("lever.lines", [], "there is no section “lever”. Outside the folder derivations, a derivation's lines are"),
        ("quantities.force", "N", "quantities.force: this must be a table"),
        ("quantities.force.units", "N", "quantities.force: the key “units” is not known here. Did you mean “unit”"),
        ("quantities.force.unit", "furlong", "quantities.force: unit: “furlong”"),
        ("quantities.force.vital", "yes", "quantities.force: vital must be true or false"),
        ("quantities.force.form", "vector", "quantities.force: form: “vector” is not one of the options"),
        ("quantities.force.name", "$\\oops$", "quantities.force: name: "),
        ("quantities.force.name", "{{ index }}", "quantities.force: name: the placeholder “index”"),
        ("quantities.force.impossible", "{{ force }}", "quantities.force: impossible: the placeholder “force”"),
        ("quantities.force.default", "lever", "quantities.force: default: lever is a quantity of another kind"),
        ("quantities.force.default", "force", "quantities.force: default: these rest on each other in a circle"),
        ("quantities.action.default", "fre", "quantities.action: default: “fre” is not one of the options. Did you"),
        ("quantities.action.unit", "m", "quantities.action: a word, or a true or false, has no unit"),
        ("quantities.wrap.period", "cycle", "quantities.wrap: period: “cycle” is not declared"),
        ("laws.lever.equation", "force = slack*lever", "laws.lever: equation: the two sides differ in dimension"),
        ("laws.lever.equation", "force = slak", "laws.lever: equation: “slak” is not declared under [quantities]. Did"),
        ("laws.lever.equation", "force = slack*action", "laws.lever: equation: action is no number"),
        ("laws.lever.reason", None, "laws.lever: there is no reason"),
        ("laws.lever.reason", "{{ forse }}", "laws.lever: reason: the placeholder “forse”"),
        ("laws.lever.basis", "obvious", "laws.lever: basis: “obvious” is not one of the options"),
        ("laws.lever.only", ["wrap"], "laws.lever: only: the equation has no “wrap”"),
        ("laws.lever.floors.wrap", "None.", "laws.lever: floors.wrap: the equation has no “wrap”"),
        ("laws.lever.slips.sign", "force = slack", "laws.lever: slips.sign: there is no [slips.sign]"),
        ("slips.tensions_added.unit", "rpm", "slips.tensions_added: a wrong conversion needs both"),
        ("words.hello", {"fr": "Salut"}, "words.hello: the key “fr” is not known"),
        ("groups.lever", {}, "groups.lever: a law has this name too"),
        ("models.band.laws", ["capstn"], "models.band.laws: "),
        ("models.band.laws", [{"code": "os.system"}], "models.band.laws.1.code: "),
        ("models.band.extends", "band", "models.band"),
        ("models.band.extends", "flywheel.enrgy", "models.band: extends: there is no model “flywheel.enrgy”"),
        ("models.band.warn.1.when", "friction > 1 m", "models.band.warn.1.when: the two sides differ in dimension"),
        ("derivations.capstn", {"lines": []}, "derivations.capstn: there is no law “capstn”"),
        ("derivations.capstan.lines.3.from", [3], "derivations.capstan: lines.3: from lists earlier lines"),
        ("derivations.capstan.lines.3.from", None, "derivations.capstan: lines.3: the line does not say what it rests"),
        ("derivations.capstan.lines.1.by", "newtn", "derivations.capstan: lines.1: by: “newtn”"),
        ("derivations.capstan.lines.1", {"law": "capstan", "en": "So."}, "derivations.capstan: these rest on each"),
        ("derivations.capstan.lines.4.over", ["T"], "derivations.capstan: lines.4: over lists four things"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_key(path, value, said):
    assert refusal_of(model_named, "brakes.band", changed(path, value)).startswith(f"brakes/a.toml: {said}")


def test_check_proves_a_derivation_and_names_what_no_model_uses():
    def remarks(path, value):
        return [each.text("en") for each in remarks_on(own_models("brakes/", changed(path, value)))]

    assert remarks("groups.spare", {}) == ["brakes/a.toml: groups.spare: no model uses this."]
    wrong = refusal_of(remarks, "derivations.capstan.lines.3.equation", "rate = 2*friction*T")
    assert wrong.startswith("brakes/a.toml: derivations.capstan: lines.3: the equation does not follow")


SHOES = """
require = [{ holds = "torque < 1 kN*m", text = "The drum cannot take so much." }]
warn = [{ when = "torque > 100 N*m", text = "{{ torque }} is much." }]
verdicts.is_heavy = [{ when = "torque > 50 N*m", is = true }, { is = false }]
cases.lining = [{ when = 'lining == "wet"', laws = ["wet"] }, { laws = ["dry"] }]

[quantities]
force = { unit = "N", symbol = "F" }
arm = { unit = "m", symbol = "a" }
moment = { unit = "N*m", symbol = "m" }
torque = { unit = "N*m", symbol = "M" }
grip = { unit = "N*m", symbol = "G" }
lining = { options = { wet = "wet", dry = "dry" }, default = "dry" }
is_heavy = { form = "boolean" }

[rows.shoes]
quantities = ["force", "arm", "moment"]
laws = ["moment"]

[laws]
moment = { equation = "moment = force*arm", reason = "A force on its arm." }
wet = { equation = "grip = torque/2", reason = "Half is lost." }
dry = { equation = "grip = torque", reason = "None is lost." }

[[relations]]
equation = "torque = sum(moment)"
"""


def test_a_single_model_file_has_every_key_of_a_block():
    def solved(force, **given):
        shoes = [{"force": force, "arm": "2 m"}, {"force": "5 N", "arm": "4 m"}]
        return solve_own(tomllib.loads(SHOES), ["grip", "is_heavy"], shoes=shoes, **given)

    assert [each.si for each in solved("10 N").answers.values()] == [40, False]
    assert [each.si for each in solved("50 N", lining="wet").answers.values()] == [60, True]
    assert [each.text("en") for each in solved("50 N").warnings] == ["120 N·m is much."]
    with pytest.raises(ValueError, match="The drum cannot take"):
        solved("1 kN")
    spoilt = tomllib.loads(SHOES.replace('["wet"]', '["wett"]'))
    assert refusal_of(solve_own, spoilt, []).startswith("own.toml: cases.lining.1.laws: ")
