"""Problems unlike the worked cases: other unknowns, impossible machines, warnings, and what the pages show."""

import math

import pytest

from derive.document.tree import Figure
from derive.errors import Refusal
from derive.layout.derivations import derivation_document
from derive.layout.solution import solution_blocks
from derive.topics import built_in
from tests.support import case, flattened, solution_faults, solved

RHOMBUS = {"kind": "porter", "upper_arm": "250 mm"}
NO_ARMS = {"kind": "porter", "ball_mass": "5 kg", "sleeve_mass": "15 kg"}
PORTER = RHOMBUS | NO_ARMS
PROELL = PORTER | {"kind": "proell", "extension": "80 mm"}
CROSSED = {"kind": "watt", "upper_arm": "300 mm", "upper_offset": "-50 mm"}
ENDS = {"min_radius": "150 mm", "max_radius": "200 mm"}
CRANKS = {"ball_mass": "2.5 kg", "ball_arm": "120 mm", "sleeve_arm": "80 mm", "min_radius": "80 mm"}
HARTNELL = CRANKS | {"max_radius": "120 mm", "min_speed": "290 rpm", "max_speed": "310 rpm"}
NO_CRANKS = {name: value for name, value in HARTNELL.items() if not name.endswith("_arm")}
RUNNING = CRANKS | {"radius": "100 mm", "speed": "30 rad/s", "spring_stiffness": "20 N/mm", "speed_rise": "1 %"}
POINTS = [["80 mm", "340 N"], ["110 mm", "440 N"], ["140 mm", "590 N"], ["170 mm", "770 N"]]
CURVE = {"controlling_force": POINTS, "ball_mass": "2.5 kg"}
OBLIQUE = HARTNELL | {"obliquity": "included", "pivot_radius": "100 mm"}
SPRUNG = {name: value for name, value in HARTNELL.items() if not name.endswith(("_speed", "_mass"))}
SPRUNG |= {"spring_stiffness": "15 N/mm", "initial_compression": "40 mm"}
STILL = {"max_radius": "120 mm", "min_speed": "30 rad/s"}
LOOP = {"reduced_mass": "20 kg", "irregularity": 0.04, "start_time": "5 s"}


def solve(model, name, given):
    return solved(f"governor.{model}", [name], **given)


def line_of(count):
    return {"controlling_force": [[f"{80 + step} mm", f"{300 + 5 * step} N"] for step in range(count)]}


# Each value, in the unit of the answer, is short arithmetic that can be done without the product.
SOLVABLE = [
    ("pendulum", "sensitivity", {"kind": "watt", "speed": "60 rpm"}, -2 * 900e3 * 9.81 / math.pi**2 / 60**3),
    ("pendulum", "sensitivity", NO_ARMS | {"speed": "60 rpm"}, -8 * 900e3 * 9.81 / math.pi**2 / 60**3),
    ("pendulum", "speed", {"kind": "porter", "height": "200 mm", "sensitivity": "-2 mm/rpm"}, 200),
    (
        "pendulum",
        "max_speed",
        {"kind": "porter", "upper_arm": "250 mm", "min_speed": "130 rpm"} | ENDS,
        130 * (4 / 3) ** 0.5,
    ),
    ("pendulum", "max_radius", PORTER | {"min_radius": "150 mm", "lift": "100 mm"}, 200),
    ("pendulum", "friction", PORTER | {"rising_speed": "205 rpm", "falling_speed": "195 rpm"}, 196.2 * 4000 / 80050),
    ("pendulum", "total_speed_range", {"kind": "watt", "min_speed": "60 rpm", "max_speed": "64 rpm"}, 4),
    ("pendulum", "lower_angle", PORTER | {"arm_angle": "40 deg"}, 40),
    ("pendulum", "insensitivity", {"kind": "watt", "ball_weight": "40 N", "friction": "2 N"}, 0.025),
    (
        "pendulum",
        "sleeve_weight",
        {"kind": "porter", "ball_weight": "30 N", "speed": "20 rad/s", "height": "196.2 mm"},
        210,
    ),
    ("pendulum", "ball_radius", PROELL | {"radius": "150 mm"}, 150),
    ("pendulum", "irregularity", RHOMBUS | ENDS, 2 * (2 - 3**0.5) / (2 + 3**0.5)),
    ("pendulum", "verdict", RHOMBUS | ENDS, "stable"),
    (
        "pendulum",
        "verdict",
        CROSSED | {"kind": "loaded_watt", "min_angle": "20 deg", "max_angle": "25 deg"},
        "unstable",
    ),
    (
        "pendulum",
        "max_radius",
        RHOMBUS | {"min_radius": "150 mm", "irregularity": 2 * (2 - 3**0.5) / (2 + 3**0.5)},
        200,
    ),
    ("hartnell", "speed", NO_CRANKS | {"radius": "100 mm"}, ((290**2 * 80 + 310**2 * 120) / 200) ** 0.5),
    ("hartnell", "effort", RUNNING, (1.01**2 - 1) * 2.5 * 30**2 * 0.1 * 1.5),
    # The extra push of 675 N·(1.01² − 1) meets the spring's 20 N/mm, less the 10.125·1.01² N/mm that the balls gain.
    ("hartnell", "effort_lift", RUNNING, 675 * (1.01**2 - 1) / (20 - 10.125 * 1.01**2)),
    ("hartnell", "verdict", HARTNELL | {"max_speed": "290 rpm"}, "isochronous"),
    ("hartnell", "isochronous_speed", HARTNELL | {"max_speed": "290 rpm"}, 290),
    ("hartnell", "spring_stiffness", CRANKS | {"verdict": "isochronous"} | STILL, 2 * 2.5 * 1.5**2 * 30**2 / 1000),
    ("hartnell", "radius", OBLIQUE | {"speed": "310 rpm"}, 120),
    # The spring's force runs from 600 N at 80 mm to 1000 N at 120 mm, so the squares of the speeds are as 9 to 10.
    ("hartnell", "irregularity", SPRUNG, 2 * (10**0.5 - 3) / (10**0.5 + 3)),
    ("hartnell", "verdict", SPRUNG, "stable"),
    ("hartnell", "verdict", SPRUNG | {"initial_compression": "60 mm"}, "unstable"),
    ("pendulum", "height", NO_ARMS | {"lift_ratio": 1.8, "speed": "20 rad/s"}, 9810 / 400 * (1 + 1.8 * 1.5)),
    (
        "pendulum",
        "speed",
        NO_ARMS | {"arm_angle": "45 deg", "lower_angle": "30 deg", "radius": "200 mm"},
        (9.81 / 0.2 * (1 + 1.5 * (1 + 3**-0.5))) ** 0.5 * 30 / math.pi,
    ),
    ("curve", "irregularity", {"controlling_force": [["100 mm", "400 N"], ["200 mm", "968 N"]]}, 2 / 21),
    (
        "curve",
        "ball_mass",
        {"controlling_force": [["140 mm", "560 N"], ["150 mm", "600 N"]], "mean_speed": "40 rad/s"},
        2.5,
    ),
    ("curve", "radius", CURVE | {"speed": "42 rad/s"}, 250 / (6 - 2.5 * 42**2 / 1000)),
    ("curve", "radius", CURVE | {"speed": "40 rad/s"}, 110),
    ("curve", "radius", CURVE | {"centrifugal_force": "500 N"}, 122),
    ("curve", "ball_count", CURVE | {"work_capacity": "142.65 J"}, 3),
    ("curve", "verdict", line_of(60), "stable"),
    ("response", "verdict", LOOP | {"damping": "100 N*s/m"}, "unstable"),
    ("response", "verdict", LOOP | {"damping": "0 N*s/m", "sleeve_force": "900 N", "lift": "40 mm"}, "unstable"),
    ("response", "servo_needed", {"sleeve_force": "1000 N", "valve_force": "20 N", "max_insensitivity": "2 %"}, False),
]
REFUSED = [
    ("pendulum", "height", {"speed": "180 rpm"}, "underdetermined", "kind"),
    ("pendulum", "insensitivity", PORTER | {"radius": "150 mm"}, "underdetermined", "friction"),
    ("pendulum", "radius", PORTER, "underdetermined", "speed"),
    ("pendulum", "radius", NO_ARMS | {"speed": "180 rpm"}, "underdetermined", "upper_arm"),
    ("pendulum", "speed", NO_ARMS, "underdetermined", "height"),
    ("pendulum", "radius", CROSSED | {"speed": "73 rpm"}, "underdetermined", "arm_angle"),
    ("pendulum", "radius", CROSSED | {"speed": "60 rpm"}, "unphysical", "speed"),
    ("pendulum", "lift", PORTER | {"min_radius": "200 mm", "max_radius": "150 mm"}, "unphysical", "max_radius"),
    ("pendulum", "lift", {"kind": "watt", "min_speed": "70 rpm", "max_speed": "61 rpm"}, "unphysical", "max_speed"),
    ("pendulum", "speed", PORTER | {"lower_arm": "100 mm", "radius": "150 mm"}, "unphysical", "lower_arm"),
    (
        "pendulum",
        "sleeve_mass",
        {"kind": "porter", "ball_mass": "3 kg", "speed": "50 rpm", "height": "0.2 m"},
        "unphysical",
        "speed",
    ),
    ("pendulum", "falling_speed", PORTER | {"radius": "150 mm", "friction": "500 N"}, "unphysical", "friction"),
    ("pendulum", "effort", PROELL | {"speed_rise": "1 %", "method": "first_order"}, "invalid", "method"),
    ("pendulum", "height", {"kind": "watt", "speed": "60 rpm", "extension": "1 m"}, "invalid", "extension"),
    ("hartnell", "spring_stiffness", HARTNELL | {"max_speed": "200 rpm"}, "unphysical", "max_speed"),
    ("hartnell", "spring_stiffness", HARTNELL | {"obliquity": "included"}, "underdetermined", "pivot_radius"),
    ("hartnell", "lift", HARTNELL | {"ball_arm": "15 mm"}, "unphysical", "ball_arm"),
    ("hartnell", "effort_lift", RUNNING | {"spring_stiffness": "8 N/mm"}, "unphysical", "spring_stiffness"),
    ("curve", "radius", CURVE | {"speed": "388 rpm"}, "underdetermined", "radius"),
    ("curve", "radius", CURVE | {"speed": "500 rpm"}, "unphysical", "speed"),
    ("curve", "speed", CURVE | {"radius": "200 mm"}, "unphysical", "radius"),
    ("curve", "ball_count", CURVE | {"work_capacity": "120 J"}, "inconsistent", "work_capacity"),
    ("hartnell", "radius", OBLIQUE | {"speed": "400 rpm"}, "unphysical", "speed"),
    ("hartnell", "lift", HARTNELL | {"verdict": "isochronous"}, "inconsistent", "max_speed"),
    ("curve", "isochronous_speed", CURVE, "invalid", "controlling_force"),
    ("curve", "astatic_radius", line_of(3), "unphysical", "controlling_force"),
    ("curve", "verdict", {"controlling_force": POINTS[::-1]}, "invalid", "controlling_force"),
    ("curve", "verdict", line_of(61), "invalid", "controlling_force"),
    ("response", "servo_bore", {"oil_pressure": "3 bar", "friction": "3 N"}, "underdetermined", "valve_force"),
]
FIRST_ORDER = PORTER | {"radius": "150 mm", "method": "first_order"}
WARNED = [
    ("pendulum", "height", {"kind": "watt", "speed": "400 rpm"}, "almost no room"),
    ("pendulum", "speed", CROSSED | {"arm_angle": "25 deg"}, "only beyond 33.39°"),
    ("pendulum", "speed", PORTER | ENDS | {"radius": "220 mm"}, "outside the travel"),
    ("pendulum", "insensitivity", PORTER | {"friction": "60 N"}, "far above"),
    ("pendulum", "effort", FIRST_ORDER | {"speed_rise": "20 %"}, "too large"),
    ("pendulum", "effort_lift", FIRST_ORDER | {"speed_rise": "2 %", "lower_offset": "30 mm"}, "rough guide"),
    ("hartnell", "spring_stiffness", HARTNELL | {"max_speed": "280 rpm"}, "unstable"),
    ("hartnell", "lift", HARTNELL | {"ball_arm": "40 mm"}, "too far to neglect"),
    (
        "hartnell",
        "isochronous_speed",
        HARTNELL | {"obliquity": "included", "pivot_radius": "0.1 m"},
        "neglect the obliquity",
    ),
    (
        "hartnell",
        "isochronous_compression",
        CRANKS | {"sleeve_mass": "6 kg", "spring_stiffness": "1 N/mm"},
        "every setting",
    ),
    ("response", "optimum_irregularity", {"reduced_stroke": "5 mm", "start_time": "60 s"}, "outside the 3 to 20 s"),
]


@pytest.mark.parametrize(("model", "name", "given", "wanted"), SOLVABLE)
def test_answer_and_its_solution(model, name, given, wanted):
    solution = solve(model, name, given)
    assert solution.answers[name].value == pytest.approx(wanted)
    assert solution_faults(solution, "es") == []


@pytest.mark.parametrize(("model", "name", "given", "kind", "mention"), REFUSED)
def test_refusal(model, name, given, kind, mention):
    with pytest.raises(Refusal) as caught:
        solve(model, name, given)
    assert (caught.value.kind, mention in caught.value.mentions) == (kind, True)
    assert caught.value.message("es") != caught.value.message("en")


@pytest.mark.parametrize(("model", "name", "given", "words"), WARNED)
def test_warning(model, name, given, words):
    assert [words in warning.text("en") for warning in solve(model, name, given).warnings] == [True]


def test_faster_crossed_arms_move_outward():
    """The raised speed also fits a smaller angle, on the unstable side."""
    solution = solve("pendulum", "effort_lift", CROSSED | {"arm_angle": "40 deg", "speed_rise": "2 %"})
    assert 0 < solution.answers["effort_lift"].value < 20


def test_the_outer_insensitivity_is_not_the_servo_limit():
    sheet = solve("hartnell", "max_speed_rising", HARTNELL | {"friction": "0 N"}).parts[0].result
    assert sheet.quantities["outer_insensitivity"].symbol == r"\varepsilon_{2}"
    assert sheet.values["max_speed_rising"] == sheet.values["max_speed"]


def scenes(blocks):
    return [block.scene for block in flattened(blocks) if isinstance(block, Figure)]


def test_weights_stay_weights():
    given = {"kind": "porter", "ball_weight": "3 kgf", "sleeve_weight": "18 kgf", "speed": "180 rpm"}
    assert r"1 + \frac{G_{s}}{G}" in repr(solve("pendulum", "height", given).write_up("en")).replace("\\\\", "\\")


@pytest.mark.parametrize(
    "name", ["porter-height", "watt-height-at-speed", "proell-speed-range", "shaft-governor-speed"]
)
def test_the_question_has_a_sketch_and_the_solution_more(name):
    table = case(f"governor/{name}")
    solution = solved(table["model"], table["find"], **table["given"])
    assert len(scenes(solution_blocks(solution.write_up("en")))) > len(scenes(solution.question("en"))) == 1


def test_a_sketch_gives_no_answer_away():
    slow, fast = (solve("pendulum", "radius", PORTER | {"speed": speed}) for speed in ("130 rpm", "190 rpm"))
    assert scenes(slow.question("en")) == scenes(fast.question("en")) != []


def test_porters_constant_falls_out_of_the_derivation():
    model = built_in("governor.pendulum")
    assert "894" not in repr(model.catalogue.derivations) + repr(model.catalogue.tables)
    assert "894.2" in repr(derivation_document(model, "en", "porter_height"))


@pytest.mark.parametrize(
    ("points", "name", "can_be_mixed"),
    [(POINTS, "verdict", True), (POINTS, "verdict.2", False), (POINTS[:2], "verdict", False)],
)
def test_only_a_curve_of_several_stretches_can_be_mixed(points, name, can_be_mixed):
    (part,) = solve("curve", name, {"controlling_force": points}).parts
    assert ("mixed" in part.result.quantities[name].options) == can_be_mixed


def test_the_sensitivity_is_the_slope_of_the_height():
    slower, faster = (solve("pendulum", "height", PORTER | {"speed": f"{rpm} rpm"}) for rpm in (149.9, 150.1))
    slope = (faster.parts[0].result.values["height"] - slower.parts[0].result.values["height"]) / (0.2 * math.pi / 30)
    found = solve("pendulum", "sensitivity", PORTER | {"speed": "150 rpm"}).parts[0].result.values["sensitivity"]
    assert found == pytest.approx(slope, rel=1e-5)


@pytest.mark.parametrize("given", [PROELL, PORTER | {"lower_offset": "30 mm"}], ids=["proell", "offset"])
def test_the_sensitivity_is_refused_where_the_lift_ratio_varies(given):
    with pytest.raises(Refusal, match="lift ratio is constant"):
        solve("pendulum", "sensitivity", given | {"radius": "150 mm"})
