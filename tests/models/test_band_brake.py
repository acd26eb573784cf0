"""A teacher's differential band brake: against numbers worked by hand, and with the mistakes of a first attempt."""

import csv
import math
import shutil
from pathlib import Path

import pytest

import derive
from tests.authoring.support import refusal_of, run

GIVEN = {
    "loads": [{"force": "200 N", "arm": "500 mm"}, {"force": "30 N", "arm": "250 mm"}],
    **{"friction": 0.3, "wrap": "210 deg", "radius": "250 mm", "tight_arm": "30 mm", "slack_arm": "150 mm"},
}
RATIO = math.exp(0.3 * math.radians(210))
TORQUE = (RATIO - 1) * 0.25 * (200 * 0.5 + 30 * 0.25) / (0.15 - RATIO * 0.03)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).with_name("brakes"), tmp_path / "brakes")
    monkeypatch.chdir(tmp_path)


def retype(old, new):
    path = Path("brakes/topic.toml")
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def solved(find, lang="en", **changes):
    given = {name: value for name, value in (GIVEN | changes).items() if name != find}
    return derive.solve("brakes.band", [find], lang=lang, **given)


def test_it_is_sound_and_its_derivation_is_proved():
    assert run("check", "brakes") == (0, "brakes: a sound model\n")


def test_the_torque_and_the_verdict():
    assert solved("torque").answers["torque"].value == pytest.approx(TORQUE)
    assert solved("self_locking").answers["self_locking"].value is False
    locked = solved("self_locking", friction=0.55)
    assert locked.answers["self_locking"].value is True
    assert list(locked.warnings) == ["A friction of $0.55$ is high for a lining."]
    assert refusal_of(solved, "torque", wrap="400 deg") == "A band cannot wrap 400°."


@pytest.mark.parametrize(("name", "value"), [("friction", 0.3), ("wrap", 210), ("radius", 250), ("tight_arm", 30)])
def test_any_datum_follows_from_the_torque(name, value):
    assert solved(name, torque=f"{TORQUE} N*m").answers[name].value == pytest.approx(value)


def test_a_given_verdict_fixes_no_number():
    assert refusal_of(solved, "tight_arm", self_locking=False).startswith("too little is given to find tight_arm")


def test_an_exam_is_marked_with_its_slip():
    Path("hoist.toml").write_text(
        'model = "brakes.band"\nfind = ["torque"]\n[given]\nloads = [{ force = "215 N", arm = "500 mm" }]\n'
        + "".join(f'{name} = "{value}"\n' for name, value in GIVEN.items() if name != "loads")
    )
    Path("answers.csv").write_text(f"id,1.torque [N*m]\n001,{TORQUE:.4g}\n002,{2 * TORQUE:.4g}\n")
    assert run("exam", "hoist.toml", "--variants", "2", "--format", "html", "--out", "quiz")[0] == 0
    assert run("grade", "quiz", "answers.csv", "--format", "html")[0] == 0
    marks = csv.DictReader(Path("quiz/marks.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [row["1.torque"] for row in marks] == ["correct", "slip"]


def test_the_table_of_rows_says_what_its_symbols_are():
    assert "The table has these data: force F and arm l." in str(solved("torque"))
    assert "La tabla recoge estos datos: fuerza F y brazo l." in str(solved("torque", "es"))


def test_an_untitled_law_has_a_spanish_heading():
    theory = run("explain", "brakes.band", "--lang", "es")[1]
    assert "\nPar de frenado. " in theory and "Braking torque" not in theory


def test_two_quantities_with_one_symbol_are_warned_of():
    retype('symbol = "b"', 'symbol = "a"')
    [warning] = solved("torque").warnings
    assert warning.startswith("slack_arm and tight_arm are both written $a$.")
    assert not solved("ratio").warnings


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("wrap < 360 deg", "wrap < 360", "360 needs its unit here, as in 360 deg"),
        ("wrap < 360 deg", "-90 < abs(wrap - 180 deg)", "90 needs its unit here"),
        ("exp(friction*wrap)", "e^(friction*wrap)", "For a power of e, write exp(...)"),
        ("exp(friction*wrap)", "exp(mu*theta)", "mu is only how it is printed: write its name, friction"),
        ("{{ friction }} is", "{{ mu }} is", "write its name, friction"),
        ("(tight - slack)*radius", "radius(tight - slack)", "For a product, write radius*(...)"),
        ("ln(tight/slack)", "log(tight/slack)", "Write ln(x) for the natural logarithm"),
        ("ratio*slack", "upto(slack)", "The functions are: sqrt, exp"),
        ('form = "boolean", ', "", "self_locking is declared as a number"),
        ('form = "boolean"', 'options = ["yes", "no"]', "options gives each word its text"),
        ('symbol = "k"', 'symbol = "k", optional = true', "optional is only for a word"),
        ('when = "slack_arm <= ratio*tight_arm", ', "", "self_locking.1: this entry has no when"),
        ("labels.drum", "labels.wheel", "toml: models.band.figures.1.drawing: the drawing has the label drum"),
        ("sum(force*arm)", "force*arm", "laws.applied: each row of loads has its own force"),
        ("*2*radius", "*radius", "slips.diameter: its equation is the law's own"),
        ("torque = (tight - slack)*2*radius", "moment = slack*slack_arm", "It may belong to another law"),
    ],
)
def test_a_mistake_is_met_with_the_way_out(old, new, said):
    retype(old, new)
    assert said in " ".join(run("check", "brakes")[1].split())
