"""Problem files: parts, a course's own notation, and files as people save them."""

import pytest

from derive.document.tree import Paragraph
from derive.errors import Refusal
from derive.files import LARGEST_FILE, read_toml
from derive.problems.problem import MOST_PARTS, problem_from
from derive.problems.solving import solve_problem
from derive.text.inline import source
from tests.core.toys import page
from tests.support import solution_faults

BAND = {"energy_fluctuation": "500 J", "mean_speed": "100 rad/s", "irregularity": 0.02}
DISC = {"shape": "disc", "width": "90 mm", "density": "7800 kg/m^3"}


def solve(**table):
    return solve_problem(problem_from({"model": "flywheel.energy", "given": BAND} | table))


def refusal(**table):
    with pytest.raises(Refusal) as caught:
        solve(**table)
    return caught.value


def test_parts_change_the_data_and_repeat_no_step():
    parts = [
        {"find": ["total_inertia"]},
        {"given": DISC, "find": ["diameter"]},
        {"given": {"total_inertia": "5 kg*m^2"}, "without": ["irregularity"], "find": ["irregularity"]},
    ]
    solved = solve(parts=parts)
    assert list(solved.answers) == ["a.total_inertia", "b.diameter", "c.irregularity"]
    assert solved.answers["c.irregularity"].value == pytest.approx(0.01)
    assert page(solved).count("= ΔE/(δ ω²)") == 1
    assert solution_faults(solved) == []


def test_a_refusal_names_its_part():
    assert "(b)" in str(refusal(parts=[{"find": ["total_inertia"]}, {"find": ["diameter"]}]))


def test_a_course_has_its_own_symbols_and_units():
    solved = solve(find=["total_inertia"], symbols={"energy_fluctuation": "W_f"}, units={"total_inertia": "lb*ft^2"})
    assert solved.answers["total_inertia"].json() == {"value": pytest.approx(59.3259), "unit": "lb*ft^2"}
    assert "W_f" in page(solved) and "ΔE" not in page(solved)
    assert solution_faults(solved) == []


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ({"symbols": {"energy_fluctuation": "d", "irregularity": "d"}}, "irregularity"),
        ({"symbols": {"energy_fluctuaton": "A"}}, "energy_fluctuation"),
        ({"symbols": {"energy_fluctuation": r"\input{x}"}}, "symbols.energy_fluctuation"),
        ({"statement": r"Keep $\foo$ small."}, "statement"),
        ({"units": {"total_inertia": "kg"}}, "units.total_inertia"),
        ({"givens": {}}, "“given”"),
        ({"model": "flywheel.enrgy"}, "flywheel.energy"),
        ({"find": [], "parts": [{"find": ["total_inertia"]}] * (MOST_PARTS + 1)}, str(MOST_PARTS)),
        ({"find": [], "parts": [{"find": ["total_inertia"], "without": ["mean_sped"]}]}, "mean_speed"),
    ],
)
def test_a_mistake_in_a_file_is_named(table, said):
    refused = refusal(**({"find": ["total_inertia"]} | table))
    assert refused.kind == "invalid"
    assert said in str(refused)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_files_as_editors_save_them(tmp_path, encoding, ending):
    path = tmp_path / "problem.toml"
    path.write_bytes(f'title = "Volante, año 2"{ending}inertia = "18 kg·m²"{ending}'.encode(encoding))
    assert read_toml(path) == {"title": "Volante, año 2", "inertia": "18 kg·m²"}


@pytest.mark.parametrize(
    ("text", "said"),
    [("model = “flywheel.energy”", "quotes"), ("#" * (LARGEST_FILE + 1), str(LARGEST_FILE // 1000))],
    ids=["curly", "large"],
)
def test_a_file_that_cannot_be_read_says_why(tmp_path, text, said):
    path = tmp_path / "problem.toml"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(Refusal, match=f"problem.toml.*{said}"):
        read_toml(path)


def test_prices_in_a_statement_are_not_maths():
    assert "costs $5 or $10," in page(solve(find=["total_inertia"], statement="It costs $5 or $10, at $x^2$."))


def test_a_no_break_space_outside_quotes(tmp_path):
    (tmp_path / "a.toml").write_text("seed\u00a0=\u00a03", encoding="utf-8")
    assert read_toml(tmp_path / "a.toml") == {"seed": 3}


def test_a_word_may_be_in_any_letter_case():
    upper, lower = (solve(given=BAND | DISC | {"shape": shape}, find=["diameter"]) for shape in ("Disc", "disc"))
    assert upper.answers["diameter"].value == lower.answers["diameter"].value


def test_an_answer_carried_with_more_figures_is_not_rounded_again():
    given = BAND | {"energy_fluctuation": "1234.5 J", "irregularity": 0.1}
    text = page(solve(given=given, find=["total_inertia"]))
    assert ("1.2345 kg·m²" in text) != ("1.235 kg·m²" in text)


def test_an_answer_that_is_a_fraction_has_a_line_for_a_calculator():
    assert solution_faults(solve(given=BAND | {"irregularity": "1/120"}, find=["irregularity", "max_speed"])) == []


def test_a_value_keeps_its_symbol_from_part_to_part():
    parts = [{"find": ["flywheel_inertia"]}, {"find": ["mass"], "given": {"radius_of_gyration": "0.5 m"}}]
    assert "m = I_f/k²" in page(solve(parts=parts))


@pytest.mark.parametrize(
    ("line", "way_out"),
    [
        ("width = 90 mm", "in quotes"),
        ("shape = disc", "in quotes"),
        ("step = 0,005", "decimal point"),
        (r'en = "$\delta$"', "single quotes"),
    ],
)
def test_common_slips_in_toml_get_a_way_out(tmp_path, line, way_out):
    (tmp_path / "slip.toml").write_text(line)
    with pytest.raises(Refusal, match=way_out):
        read_toml(tmp_path / "slip.toml")


def test_a_convention_of_one_part_stands_under_that_part():
    parts = [{"given": {"kind": "loaded_watt"}, "find": ["height"]}, {"given": {"kind": "porter"}, "find": ["height"]}]
    given = {"ball_mass": "3 kg", "sleeve_mass": "18 kg", "speed": "180 rpm"}
    question = solve(model="governor.pendulum", given=given, parts=parts).question("en", figures=False)
    texts = [source(block.content) for block in question if isinstance(block, Paragraph)]
    assert [text[:3] for text in texts if "rises just as far" in text] == ["(a)"]
