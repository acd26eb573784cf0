"""Writing letters, and the formulas, assumptions and refusals that come back."""

import json
import re
import shlex
from pathlib import Path

import pytest
import sympy

import derive
from derive.document.tree import Figure
from derive.figures.scene import Label
from derive.layout.solution import solution_document
from derive.problems.exercise import load_exercise
from derive.problems.variants import draw
from derive.text.inline import source
from tests.authoring.support import run
from tests.support import flattened

DISC = ["energy_fluctuation", "mean_speed", "irregularity", "width", "density"]
GUIDE = (Path(__file__).parents[2] / "docs" / "letters.md").read_text(encoding="utf-8")


def letter(name, **more):
    return {"letter": name, **more}


def triangle(peak, idle=0):
    return [["0 deg", idle], ["90 deg", peak], ["180 deg", idle], ["360 deg", idle]]


def answer(model, find, **given):
    return derive.solve(model, find, **given).as_dict()["answers"][find]


def from_file(folder, text):
    (folder / "problem.toml").write_text(text, encoding="utf-8")
    return derive.solve_file(folder / "problem.toml")


def blocks(kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", GUIDE, re.DOTALL | re.MULTILINE)


def test_the_guide_s_examples(tmp_path):
    for command in blocks("sh")[0].splitlines():
        status, output = run(*shlex.split(command)[1:], "--json")
        assert status == 0 and "expression" in list(json.loads(output)["answers"].values())[-1]
    assert str(from_file(tmp_path, blocks("toml")[0]).answers["energy_fluctuation"]) == "9*pi*M/32"
    exec(blocks("python")[0], {})


def test_a_disc_is_printed_as_a_textbook_has_it():
    assert answer("flywheel.energy", "diameter", shape="disc", in_terms_of=DISC) == {
        "expression": "2*(2*energy_fluctuation/(pi*density*width*irregularity*mean_speed**2))**(1/4)",
        "latex": r"2\,\sqrt[4]{\frac{2\,\Delta E}{\pi\,\rho\,b\,\delta\,\omega^{2}}}",
        "unit": "m",
    }


def test_a_letter_is_no_value_and_can_be_handed_on():
    energy = derive.solve("flywheel.cycle", "energy_fluctuation", load_torque=triangle(letter("M")))
    energy = energy.answers["energy_fluctuation"]
    assert energy.value is None and energy.expression == 9 * sympy.pi * sympy.Symbol("M") / 32
    with pytest.raises(derive.Refusal, match="no value"):
        energy.to("kJ")
    found = answer("flywheel.energy", "total_inertia", energy_fluctuation=energy, in_terms_of=DISC[1:3])
    assert found["expression"] == "9*pi*M/(32*irregularity*mean_speed**2)"


def test_an_answer_in_which_the_letters_cancel_is_a_number():
    found = answer("flywheel.cycle", "min_speed_angle", load_torque=triangle(letter("M")))
    assert found["value"] == pytest.approx(157.5) and "expression" not in found


def test_numbers_enter_in_si():
    found = answer("governor.pendulum", "height", kind="watt", in_terms_of="speed")
    assert found["expression"] == "9.81/speed**2"


@pytest.mark.parametrize(
    ("typical", "condition", "sign"), [("900 N*m", "M > M_{0}", 1), ("20 N*m", "M_{0} > M", -1)], ids=["peak", "dip"]
)
def test_the_case_that_is_worked_is_stated(typical, condition, sign):
    curve = triangle(letter("M", typical=typical), letter("M_0", typical="100 N*m"))
    solution = derive.solve("flywheel.cycle", "energy_fluctuation", load_torque=curve)
    peak, idle = sympy.symbols("M M_0")
    assert (solution.answers["energy_fluctuation"].expression - sign * 9 * sympy.pi * (peak - idle) / 32).expand() == 0
    assert condition in solution.as_dict()["answers"]["energy_fluctuation"]["assumptions"]
    assert "Assume that" in str(solution)


def test_a_floor_at_zero_is_stated():
    found = answer("flywheel.energy", "flywheel_inertia", in_terms_of=[*DISC[:3], "machine_inertia"])
    assert found["assumptions"] == [r"\Delta E > I_{\mathrm{eq}}\,\delta\,\omega^{2}"]


def test_a_remark_on_the_stand_ins_is_not_made():
    assert "30 m/s" not in str(derive.solve("flywheel.energy", "diameter", shape="disc", in_terms_of=DISC))


def test_a_graph_keeps_its_shape_and_loses_its_scales():
    document = solution_document(draw(load_exercise("start-up-in-letters")).solved, "en")
    *_, graph = (block for block in flattened(document.blocks) if isinstance(block, Figure))
    texts = [source(shape.content) for shape in graph.scene.shapes if isinstance(shape, Label)]
    assert graph.scene.axes and not re.search("[1-9]", " ".join(texts))
    assert "time" in texts and not any("(rpm)" in text for text in texts)
    assert source(graph.scene.axes[0]) == "time"


def test_a_letter_takes_its_symbol_from_whatever_had_it():
    steps = derive.solve("flywheel.cycle", "energy_fluctuation", load_torque=triangle(letter("M"))).as_dict()["steps"]
    assert any(r"\tilde{M} = M_{m} - M_{r}" in step["text"] for step in steps)


def test_expressions_use_letters_helpers_and_other_givens(tmp_path):
    solution = from_file(
        tmp_path,
        """
        model = "governor.pendulum"
        find = ["height"]
        in_terms_of = ["speed", "gravity"]
        draw = { times = { choose = [3] } }
        given = { kind = "porter", ball_mass = { letter = "m_0" }, sleeve_mass = "= times*m_0 + ball_mass" }
        """,
    )
    assert str(solution.answers["height"]) == "5*gravity/speed**2"
    masses = {"ball_mass": letter("m"), "sleeve_mass": letter("k*m")}
    found = answer("governor.pendulum", "height", kind="porter", in_terms_of="speed, gravity", **masses)
    assert found["expression"] == "gravity*(1 + k)/speed**2"


def test_a_name_with_no_suffix_may_be_a_letter():
    masses = [{"mass": letter("m"), "radius": letter("r"), "angle": "0 deg"}]
    found = answer("balancing.masses", "correction_mass", masses=masses, in_terms_of="correction_radius")
    assert found["expression"] == "m*r/correction_radius"


def test_phasors_in_one_direction_are_collected():
    masses = [{"mass": letter("m"), "radius": letter("r"), "angle": letter("theta"), "position": letter("a")}]
    planes = [{"position": "0 m"}, {"position": letter("L"), "radius": letter("R")}]
    assert answer("balancing.masses", "correction_mass.2", masses=masses, planes=planes)["expression"] == "m*r*a/(L*R)"


def test_a_letter_that_no_exercise_has_takes_the_unit_that_the_model_reads():
    motors = [{"name": "motor", "shaft": "A", "torque": {"constant": letter("T_0"), "linear": letter("-b")}}]
    loads = [{"name": "load", "shaft": "A", "torque": letter("T_r")}]
    found = answer("drivetrain.steady", "speed.A", shafts=[{"name": "A"}], motors=motors, loads=loads)
    assert found["expression"] == "(T_0 - T_r)/b"


def test_the_flag_reaches_what_a_part_gives():
    answers = json.loads(run("solve", "porter-new-speed", "--in", "ball_mass", "--json")[1])["answers"]
    assert "ball_mass" in answers["a.sleeve_mass"]["expression"] and "value" in answers["b.ball_mass"]


def test_three_planes_all_in_letters():
    runs = [{"vibration": [letter(f"{probe}_{run}") for probe in "ABC"]} for run in range(4)]
    for plane in range(3):
        runs[plane + 1]["weights"] = [letter(f"W_{plane + 1}") if each == plane else 0 for each in range(3)]
    found = derive.solve("balancing.influence", "correction.1", runs=runs).answers["correction.1"].expression
    values = {
        symbol: (sum(map(ord, symbol.name)) * 7 + n**3) % 23 + n * sympy.I
        for n, symbol in enumerate(sorted(found.free_symbols, key=str))
    }
    readings = sympy.Matrix(3, 4, lambda row, run: values[sympy.Symbol(f"{'ABC'[row]}_{run}")])
    effects = readings[:, 1:] - readings[:, 0] * sympy.ones(1, 3)
    share = effects.LUsolve(-readings[:, 0])[0]
    assert complex(found.subs(values)) == pytest.approx(complex(share * values[sympy.Symbol("W_1")]))


def test_a_teacher_s_model(tmp_path):
    (tmp_path / "spring.toml").write_text(
        """
        relations = [{ equation = "rate = sqrt(stiffness/mass)" }, { equation = "period = 2*pi/rate" }]

        [quantities]
        stiffness = { unit = "N/m" }
        mass = { unit = "kg" }
        rate = { unit = "rad/s" }
        period = { unit = "s" }
        """,
        encoding="utf-8",
    )
    status, output = run("solve", str(tmp_path / "spring.toml"), "--find", "period", "--in", "mass,stiffness", "--json")
    assert status == 0 and json.loads(output)["answers"]["period"]["expression"] == "2*pi*sqrt(mass/stiffness)"


def test_laws_are_sympy_equations():
    energy, inertia, band, speed = sympy.symbols("energy_fluctuation total_inertia irregularity mean_speed")
    assert derive.laws("flywheel.energy")["energy_band"] == sympy.Eq(energy, inertia * band * speed**2)


def test_a_step_with_no_closed_form_is_named():
    status, output = run("solve", "porter-running-radius", "--in", "ball_mass")
    assert status == 1 and "“radius”: its equation is solved by trial" in output


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"in_terms_of": "sped"}, "speed"),
        ({"in_terms_of": "height"}, "is asked for"),
        ({"in_terms_of": "kind"}, "is a word"),
        ({"speed": letter(3)}, "a letter is written as"),
        ({"speed": letter("__import__('os')")}, "__import__"),
        ({"speed": letter("round(w, 2)")}, "cannot be used on a letter"),
        ({"speed": letter("w", unit="rpm")}, "unit"),
        ({"speed": letter("w"), "gravity": "= 2*h"}, "h is neither a given nor a letter"),
        ({"in_terms_of": "gravity"}, "speed"),
    ],
)
def test_bad_letters_are_refused(given, message):
    with pytest.raises(derive.Refusal, match=message):
        derive.solve("governor.pendulum", "height", kind="watt", **given)


def test_letters_that_the_data_tie_together_are_refused():
    with pytest.raises(derive.Refusal, match="cannot all vary freely"):
        derive.solve("flywheel.energy", "irregularity", in_terms_of="max_speed, min_speed, mean_speed")
