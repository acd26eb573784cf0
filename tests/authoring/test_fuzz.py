"""Spoilt exercise and model files are solved or refused: never a traceback, and never a number that is none."""

import copy
import datetime
import json
import math
import random
import tomllib

import pytest

from derive.authoring.starter import EXAMPLE_MODELS
from derive.errors import Refusal
from derive.layout.solution import solution_document
from derive.problems.exercise import exercise_from
from derive.problems.variants import draw
from derive.solution.as_json import as_json
from derive.writers.terminal import to_terminal
from tests.authoring.support import wheel_table

ODD = [
    *(0, -1, 1e-300, 1e300, 10**40, math.nan, math.inf, True, datetime.date(2027, 1, 1), [], {}, [[]], [{}]),
    *(
        "",
        " ",
        "=",
        "pi",
        "0 m",
        "-1 m",
        "1e30 m",
        "1 m @ 30 deg",
        "1,500 mm",
        "$",
        "{{ b }}",
        "$\\x$",
        "\0",
        "é" * 300,
    ),
    *("= b", "= metal", "= width", "= 1/0", "= b > b", "= 'a'", "= b^b", "= polar(1, 1)^0.5", "degC", "phasor"),
    *({"choose": [0, "a", []]}, {"from": 0, "to": 1, "step": 1}, {"step": 1}, {"en": ""}, {"en": 1}, {"es": "{{ b }}"}),
]
KEYS = [
    *("choose", "step", "name", "default", "min", "max", "form", "typical", "unit", "symbol", "title", "extends"),
    *("units", "slips", "reason", "text", "given", "without", "draw", "require", "covers", "en", "models", "signed"),
]
PIECES = ["+", "-", "*", "/", "^", "^2", "(", ")", "0*", "-1*", "1e30*", "sqrt", "ln", "abs", " kg", "=", "<", ".", ","]


def exercise_table():
    metal = {"choose": [{"name": {"en": "steel"}, "density": "7850 kg/m^3"}]}
    return wheel_table(
        {"energy_fluctuation": "= round(sqrt(b*b)*5 kN, 10 J)", "mean_speed": "900 rpm", "density": "= metal.density"},
        draw={"b": {"from": "50 mm", "to": "60 mm", "step": "10 mm"}, "metal": metal},
        require=["a.diameter < 2 m and b > 0"],
        title="A wheel",
        statement={"en": "Of {{ metal.name }}, $b = {{ b }}$."},
        parts=[{"find": ["diameter"]}, {"find": ["radius"], "text": "{{ width }}", "given": {"width": "= 2*width"}}],
    )


def model_table(name, find, **given):
    own = tomllib.loads((EXAMPLE_MODELS / f"{name}.toml").read_text(encoding="utf-8"))
    return {"model": "m.toml", "models": {"m.toml": own}, "find": find, "given": given}


TABLES = {
    "exercise": exercise_table(),
    "beam": model_table("cantilever", [], force="2 kN", length="1 m", width="3 cm", stress="99 MPa", modulus="2 GPa"),
    "circuit": model_table(
        "two-batteries", ["power"], emf_1="9 V", emf_2="8 V", resistance_1="1 Ω", resistance_2="2 Ω", load="3 Ω"
    ),
}


def slots(raw):
    for key, item in raw.items() if isinstance(raw, dict) else enumerate(raw) if isinstance(raw, list) else ():
        yield raw, key
        yield from slots(item)


def spoil(table, dice):
    holder, key = dice.choice(list(slots(table)))
    old, way = holder[key], dice.random()
    if isinstance(old, str) and way < 0.5:
        at = dice.randrange(len(old) + 1)
        holder[key] = old[:at] + dice.choice(PIECES) + old[at + dice.randrange(2) :]
    elif way < 0.6:
        del holder[key]
    else:
        key = dice.choice(KEYS) if isinstance(holder, dict) and way > 0.85 else key
        holder[key] = copy.deepcopy(dice.choice(ODD))


def is_solved(table):
    try:
        exercise = exercise_from(table)
        variant = draw(exercise)
        json.dumps([variant.table, variant.helpers, exercise.standalone], allow_nan=False)
        json.dumps(as_json("", variant.solved.write_up("es", figures=False)), allow_nan=False)
        to_terminal(solution_document(variant.solved, "en", figures=False), 100, False)
        variant.solved.question("en"), variant.solved.slips()
    except Refusal as refusal:
        assert refusal.message("en") and refusal.message("es")
        return False
    return True


@pytest.mark.parametrize("name", TABLES)
def test_a_spoilt_file(name):
    outcomes = set()
    for seed in range(300):
        table, dice = copy.deepcopy(TABLES[name]), random.Random(seed)
        for _ in range(dice.choice([1, 1, 2])):
            spoil(table, dice)
        outcomes.add(is_solved(table))
    assert outcomes == {True, False}
