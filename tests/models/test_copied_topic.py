"""A copy of the governors' folder, beside a problem file, gives what the built-in topic does."""

import re
import shutil
from contextlib import chdir

import pytest
import tomli_w

import derive
from derive.problems.exercise import load_exercise
from derive.problems.library import entries
from derive.problems.variants import draw
from derive.resources import TOPICS
from tests.authoring.support import run
from tests.support import case, expectations

CASES = [name for name in expectations() if name.startswith("governor")]
EXERCISES = [entry.name for entry in entries() if entry.topic == "governor"]


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """One with the copy, and one without."""
    own, plain = tmp_path_factory.mktemp("own"), tmp_path_factory.mktemp("plain")
    shutil.copytree(TOPICS / "governor", own / "governor")
    return own, plain


def outcome(table, folder):
    (folder / "problem.toml").write_text(tomli_w.dumps(table), encoding="utf-8")
    try:
        solution = derive.solve_file(folder / "problem.toml")
    except derive.Refusal as refusal:
        return refusal.kind, []
    return {name: str(answer) for name, answer in solution.answers.items()}, solution.warnings


@pytest.mark.parametrize("name", [*CASES, *EXERCISES])
def test_the_same_answers(name, folders):
    table = case(name) if name in CASES else draw(load_exercise(name)).table
    if "parts" in table:  # the copy has no figure to sketch
        table = table | {"parts": [part for part in table["parts"] if "sketch" not in part]}
    (own, own_warnings), (built_in, warnings) = (outcome(table, folder) for folder in folders)
    assert own == built_in
    notices = [each for each in own_warnings if "in place of the built-in topic" in each]
    assert len(notices) == isinstance(own, dict)
    assert [each for each in own_warnings if each not in notices] == warnings


def without_figures(text):
    return "\n\n".join(block for block in text.split("\n\n") if not re.match(r"\s*\[?Figure \d+\. ", block))


def test_its_theory_is_the_same_and_its_figures_are_left_out(folders):
    own, built_in = [], []
    for printed, folder in zip((own, built_in), folders, strict=True):
        with chdir(folder):
            printed += [run(command, "governor.hartnell")[1] for command in ("explain", "list")]
    assert "only Python could draw it" in " ".join(own[0].split())
    assert without_figures(own[0]).endswith(without_figures(built_in[0]))
    assert "Figures" in built_in[1] and "Figures" not in own[1]


def test_it_has_no_entry_that_is_unused(folders):
    with chdir(folders[0]):
        status, printed = run("check", "governor")
    assert status == 0 and "a model that can be solved" in printed
    assert "no model uses this" not in printed
