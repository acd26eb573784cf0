"""A spoilt topic or model file is loaded or refused, and what loads can be listed, explained and solved or refused."""

import copy
import random
import tomllib

import pytest

from derive.errors import Refusal
from derive.layout.derivations import derivation_document
from derive.layout.listing import model_page
from derive.layout.solution import solution_document
from derive.models.blocks import BLOCK_KEYS
from derive.models.fingerprints import physics_of
from derive.problems.models import model_named
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from derive.relations.merging import SECTIONS
from derive.writers.terminal import to_terminal
from tests.authoring.test_fuzz import ODD, PIECES, slots
from tests.models.test_checking import BRAKES, SHOES

OTHER_KEYS = """files bases title order inputs extends when with each at text say is law group use members keys columns
    options form default period gives_way assumption impossible if_contradicted only floors basis source from by over
    rates constant values eliminate symbols near en es"""
KEYS = ["imports", *SECTIONS, *BLOCK_KEYS, *OTHER_KEYS.split()]
NAMES = ["force", "force.1", "force.next", "action", "capstan", "shoes", "sum(force)", "given(force)", "word", "list"]
MORE = [*NAMES, *([name] for name in NAMES), *({"force": name} for name in NAMES), "{{ force }}", "{{ force.2 }}", [1]]
BAND = {"torque": "600 N*m", "radius": "250 mm", "wrap": "210 deg", "friction": 0.7}
ARMS = {"tight_arm": "30 mm", "slack_arm": "150 mm", "lever": "600 mm"}
SAMPLES = {
    "brakes.band": (BRAKES, BAND | ARMS),
    "shoes.toml": (tomllib.loads(SHOES), {"shoes": [{"force": "50 N", "arm": "2 m"}, {"force": "5 N", "arm": "4 m"}]}),
}


def spoil(table, dice):
    places = [(holder, key) for holder, key in slots(table) if key not in ("en", "es") or dice.random() < 0.2]
    holder, key = dice.choice(places)
    old, way = holder[key], dice.random()
    if isinstance(old, str) and way < 0.25:
        at = dice.randrange(len(old) + 1)
        holder[key] = old[:at] + dice.choice(PIECES) + old[at + dice.randrange(2) :]
    elif way < 0.35:
        del holder[key]
    else:
        key = dice.choice(KEYS) if isinstance(holder, dict) and way > 0.6 else key
        holder[key] = copy.deepcopy(dice.choice(dice.choice([ODD, MORE, [item[name] for item, name in places]])))


def is_solved(name, table, given):
    own = {name: table} if name.endswith(".toml") else {"brakes/": {"files": {"a.toml": table}}}
    try:
        model = model_named(name, own)
        physics_of(name, own)
        for document in (model_page(model, "es"), derivation_document(model, "en")):
            to_terminal(document, 100, False)
        solved = solve_problem(problem_from({"model": name, "models": own, "given": given}))
        to_terminal(solution_document(solved, "en", figures=False), 100, False)
        solved.question("es"), solved.slips()
    except Refusal as refusal:
        assert refusal.message("en") and refusal.message("es")
        return False
    return True


def spoilt(name, seed):
    table, dice = copy.deepcopy(SAMPLES[name][0]), random.Random(seed)
    for _ in range(dice.choice([1, 1, 2])):
        spoil(table, dice)
    return table


@pytest.mark.parametrize("name", SAMPLES)
def test_a_spoilt_model(name):
    assert {is_solved(name, spoilt(name, seed), SAMPLES[name][1]) for seed in range(250)} == {True, False}
