"""The library covers every model and problem type, with machines that could be built and verdicts that go both ways."""

import math
import re
from collections import Counter
from functools import cache

import pytest

from derive.document.tree import Equation, Paragraph
from derive.problems.exercise import load_exercise
from derive.problems.variants import draw
from derive.quantities.reading import read
from derive.text.inline import source
from derive.topics import topic_models
from tests.support import flattened, numerical_entries, solved

EXERCISES = {entry.name: entry for entry in numerical_entries() if entry.topic == "drivetrain"}
PROBLEM_TYPES = {
    "drivetrain.steady": """equivalent-torque equivalent-inertia operating-point several-motors several-loads
        power-balance humped-curve stability self-starting ratio-for-speed best-ratio torque-for-velocity winch-velocity
        friction-that-prevents-motion fluid-coupling converter-power converter-stall least-stalling-torque starting-slip
        clutch-adequacy""",
    "drivetrain.transient": """start-up coast-down uncoupling settling-time power-cut winch-start-up braking
        reversed-power-flow engagement-at-steady-speed engagement-below-steady-speed running-power catch-up
        inertia-that-prevents-slip clutch-selection slip-caused-by-brake permanent-slip brake-with-clutch-slipping
        brake-with-clutch-open brake-after-speed-drop""",
    "drivetrain.cycle": """unknown-torque unknown-level second-motor common-period power-curves flywheel
        flywheel-on-any-shaft flywheel-needed actual-irregularity""",
}
VERDICTS = {
    "baler-countershaft-flywheel": ["flywheel_needed"],
    "compressor-self-starting": ["self_starting", "stability.1"],
    "dough-mixer-clutch-check": ["slips_at_start", "clutch_slips"],
    "drilling-rig-converter": ["b.stalled"],
    "test-bench-brake-slip": ["clutch_slips.braking"],
}
VARIANTS, VARIANTS_FOR_VERDICTS = 6, 25
RPM = math.pi / 30

# In SI, by the first word of a given's or an answer's name.
RANGES = {
    "speed steady_speed end_speed lock_speed mean_speed": (20 * RPM, 4000 * RPM),
    "velocity steady_velocity": (0.1, 2),
    "power steady_power": (300, 60_000),
    "time lock_time": (0.1, 400),
    "efficiency": (0.8, 1),
    "coupling_efficiency": (0.7, 0.98),
    "slip": (0.02, 0.1),
    "radius": (0.1, 0.3),
    "mass": (50, 1000),
    "friction_coefficient": (0.1, 1.1),
    "irregularity": (0.002, 0.05),
    "flywheel_inertia": (0, 40),
}
RANGE_OF = {key: limits for keys, limits in RANGES.items() for key in keys.split()}


exercise = cache(load_exercise)


@cache
def variant(name, seed):
    return draw(exercise(name), seed).solved


def has_straight_motor(name):
    motors = exercise(name).table["given"].get("motors", [])
    return bool(motors) and isinstance(curve := motors[0].get("torque"), list) and len(curve) == 2


@pytest.mark.parametrize("model", [model.name for model in topic_models("drivetrain")])
def test_every_problem_type_has_an_exercise(model):
    covered = {kind for entry in EXERCISES.values() if entry.model == model for kind in entry.covers}
    assert covered == set(PROBLEM_TYPES[model].split())


@pytest.mark.parametrize("name", EXERCISES)
def test_variants_are_plausible(name):
    for seed in range(VARIANTS):
        for sheet in (part.result for part in variant(name, seed).parts):
            for quantity, value in sheet.values.items():
                if limits := RANGE_OF.get(quantity.partition(".")[0]):
                    assert limits[0] * 0.999999 <= value <= limits[1] * 1.000001, (seed, quantity)


@pytest.mark.parametrize("name", [name for name in EXERCISES if has_straight_motor(name)])
def test_motor_is_neither_idle_nor_near_stalling(name):
    for seed in range(VARIANTS):
        part = variant(name, seed).problem.parts[0]
        motor = part.given["motors"][0]
        loaded = [phase["name"] for phase in part.given.get("phases", []) if "clutch" not in phase.get("off", [])]
        speed = f"steady_speed.{motor['shaft']}.{loaded[0]}" if loaded else f"speed.{motor['shaft']}"
        running = solved(part.model, list(dict.fromkeys([*part.find, speed])), **part.given).answers[speed].si
        assert 0.5 < running / read(motor["torque"][1][0]).value < 0.85, seed


def test_every_verdict_that_is_asked_is_listed():
    asked = {
        name: [key for key, answer in variant(name, 0).answers.items() if isinstance(answer.si, (bool, str))]
        for name in EXERCISES
    }
    assert {name: keys for name, keys in asked.items() if keys} == VERDICTS


@pytest.mark.parametrize(("name", "verdict"), [(name, each) for name, asked in VERDICTS.items() for each in asked])
def test_verdict_goes_both_ways(name, verdict):
    outcomes = Counter(variant(name, seed).answers[verdict].si for seed in range(VARIANTS_FOR_VERDICTS))
    assert len(outcomes) == 2
    assert min(outcomes.values()) >= VARIANTS_FOR_VERDICTS / 5, outcomes


def prose(blocks):
    return " ".join(source(block.content) for block in flattened(blocks) if isinstance(block, Paragraph))


def test_stability_that_is_asked_is_argued_once():
    for seed in range(VARIANTS):
        solution = variant("compressor-self-starting", seed)
        text = prose(block for step in solution.write_up("en", False).steps for block in step.blocks)
        assert text.count(" is stable.") == 1, seed


@pytest.mark.parametrize(
    ("name", "definition"),
    [
        ("shear-geared-flywheel", "irregularity is defined as"),
        ("hammer-mill-power-cut", "driven speed over the driving speed"),
        ("hammer-mill-power-cut", "exact steady speed"),
        ("launch-fluid-coupling", "interpolated linearly"),
    ],
)
def test_a_definition_is_stated_once_and_can_be_left_to_the_chapter(name, definition):
    assert prose(variant(name, 0).question("en", figures=False)).count(definition) == 1
    assert definition not in prose(variant(name, 0).question("en", figures=False, definitions=False))


def working(name):
    """The sentences and the displayed lines of a solution, in order."""
    blocks = flattened(block for step in variant(name, 0).write_up("en", False).steps for block in step.blocks)
    return [
        source(block.content) if isinstance(block, Paragraph) else " ".join(block.pieces)
        for block in blocks
        if isinstance(block, (Paragraph, Equation))
    ]


@pytest.mark.parametrize("name", EXERCISES)
def test_units_in_sentences_are_set_as_mathematics(name):
    assert [line for line in working(name) if "·" in line] == []


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("extruder-two-motors", r"^k = b_\S+ \+ b\S+ \+ b\S+ ="),
        ("flour-mill-power-balance", r"omega - \\frac\{\d+\}\{\\omega\}"),
        ("shear-geared-flywheel", r"= E_\{0\} - E_"),
        ("wire-drawing-reduction", r"^M_\{\\mathrm\{eq\}.*boxed"),
        ("bottling-carousel-catch-up", "Time constant of the driving side"),
    ],
)
def test_the_working_reads_as_it_would_by_hand(name, wanted):
    assert any(re.search(wanted, line) for line in working(name))
