"""In every model, an answer in letters is the numerical solution wherever its stated conditions hold."""

import cmath
import math
import random

import pytest
import sympy

from derive.errors import Refusal
from derive.formulas.calculator import calculate
from derive.layout.solution import solution_document
from derive.planner.data import changed
from derive.problems.exercise import load_exercise
from derive.problems.library import entries
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from derive.problems.variants import draw
from derive.text.phrases import LANGUAGES
from derive.topics import all_models
from derive.writers.terminal import to_terminal
from tests.support import solution_faults

# An exercise for each model, the givens that become letters, and what to find if not the exercise's own answers.
CASES = {
    "motor-rotor-two-planes": ("runs.1.vibration.1 runs.2.vibration.2 runs.3.weights.2", ""),
    "long-shaft-three-planes": ("runs.1.vibration.1 runs.1.vibration.2 runs.1.vibration.3", ""),
    "propeller-three-blades": ("runs.1.vibration runs.3.vibration", "correction.1"),
    "pulley-drilled": ("correction density drill_diameter", ""),
    "spindle-highest-speed": ("grade rotor_mass", ""),
    "faceplate-counterweight": ("masses.1.mass masses.2.angle planes.1.radius speed", ""),
    "wire-drawing-reduction": ("shafts.C.inertia stages.first.efficiency stages.first.teeth.1 loads.wire.torque", ""),
    "conveyor-start-up": ("shafts.A.inertia motors.motor.torque.1.2 loads.belt.torque", ""),
    "shear-geared-flywheel": ("shafts.A.inertia stages.gears.efficiency", ""),
    "generator-measured-band": ("mass radius_of_gyration max_speed min_speed", ""),
    "saw-frame-disc": ("load_torque.2.2 mean_speed density", ""),
    "planimeter-net-areas": ("irregularity mean_speed", ""),
    "oil-engine-power-stroke": ("power stroke_work_ratio mean_speed", ""),
    "punch-shear-work": ("plate_thickness hole_diameter shear_strength", ""),
    "hrabak-weaving-shed": ("power cut_off", ""),
    "feeder-equation-of-motion": ("inertia_slope speed machine_inertia", ""),
    "wittenbauer-drawing": ("irregularity mean_speed energy_scale", ""),
    "winch-starting-pressure": ("torque bore angle", ""),
    "porter-new-speed": ("ball_mass radius speed gravity", ""),
    "hartnell-spring": ("ball_mass sleeve_mass max_speed ball_arm", ""),
    "controlling-force-line": ("controlling_force.1.2 controlling_force.2.2", ""),
    "shaft-governor": ("spring_stiffness ball_mass", ""),
    "tolle-optimum": ("ball_mass sleeve_mass lift", ""),
}
POINTS, FEWEST_COMPARED = 16, 4


def solved_with(exercise, values, **more):
    """The exercise's first part, with these values at their paths."""
    part = draw(load_exercise(exercise)).solved.problem.parts[0]
    table = {"model": part.model, "given": part.given, "find": CASES[exercise][1] or list(part.find), **more}

    def solved(values):
        given = table["given"]
        for path, value in values.items():
            given = changed(given, path, value)
        return solve_problem(problem_from(table | {"given": given}))

    return solved(values), solved


def typed(value, letter):
    if isinstance(value, complex):
        return f"{abs(value):.15e} {letter.unit} @ {math.degrees(cmath.phase(value)):.13f} deg"
    return f"{value:.15e} {letter.unit}" if letter.unit else value


def at_random(letter, dice):
    value = letter.stand_in * math.exp(dice.gauss(0, dice.choice([0.05, 0.3, 1])))
    if isinstance(value, complex):
        return value * cmath.rect(1, dice.uniform(0, math.tau))
    return round(value) if letter.is_integer else value


def holds(conditions, point):
    try:
        return all(calculate(greater, point) > calculate(lesser, point) for greater, lesser in conditions)
    except ValueError:
        return False


def test_every_model_has_a_case():
    assert {load_exercise(name).model for name in CASES} == {model.name for model in all_models()}


@pytest.mark.parametrize("exercise", CASES)
def test_formulas_match_the_numerical_solution(exercise):
    paths = {f"x_{number}": path for number, path in enumerate(CASES[exercise][0].split())}
    general, solved = solved_with(exercise, {path: {"letter": name} for name, path in paths.items()})
    lettering, dice, compared = general.parts[0].result.lettering, random.Random(exercise), 0
    formulas = {
        name: sympy.lambdify(list(paths), answer.formula.sympy())
        for name, answer in general.answers.items()
        if answer.formula
    }
    assert formulas
    for _ in range(POINTS):
        point = {name: at_random(letter, dice) for name, letter in lettering.letters.items()}
        if not holds(lettering.conditions, point):
            continue
        try:
            numerical = solved({paths[name]: typed(value, lettering.letters[name]) for name, value in point.items()})
        except Refusal:
            continue
        compared += 1
        for name, answer in numerical.answers.items():
            ours = formulas[name](**point) if name in formulas else general.answers[name].si
            is_word = isinstance(answer.si, (bool, str))
            wanted = answer.si if is_word else pytest.approx(answer.si, rel=1e-7, abs=1e-7 * answer.scale)
            assert ours == wanted, (name, point)
    assert compared >= FEWEST_COMPARED


@pytest.mark.parametrize("exercise", ["saw-frame-disc", "conveyor-start-up", "hartnell-spring", "hrabak-weaving-shed"])
def test_no_stand_in_reaches_the_page(exercise):
    paths = CASES[exercise][0].split()
    first, _ = solved_with(exercise, {}, in_terms_of=paths)
    letters = first.parts[0].result.lettering.letters
    moved = {path: typed(0.99 * letters[path].stand_in, letters[path]) for path in paths}
    second, _ = solved_with(exercise, moved, in_terms_of=paths)
    assert first.answers[next(reversed(first.answers))].si != second.answers[next(reversed(first.answers))].si
    one, other = (to_terminal(solution_document(each, "en"), 100, False) for each in (first, second))
    assert one == other


IN_LETTERS = [entry for entry in entries() if entry.name.endswith("-in-letters")]


def test_each_topic_has_two_exercises_in_letters():
    assert all(sum(entry.topic == model.name.partition(".")[0] for entry in IN_LETTERS) >= 2 for model in all_models())


@pytest.mark.parametrize("entry", IN_LETTERS, ids=lambda entry: entry.name)
def test_an_exercise_in_letters_is_fit_to_set(entry):
    for seed, language in enumerate(LANGUAGES):
        solved = draw(load_exercise(entry.path), seed).solved
        assert next(iter(solved.answers.values())).formula.is_exact
        assert solution_faults(solved, language) == []
        assert not solved.warnings
