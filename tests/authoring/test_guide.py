"""The files and commands of docs/authoring.md work as printed."""

import re
import shlex
from pathlib import Path

import pytest

from derive.authoring.trial import try_out
from derive.document.tree import Equation, Figure, Paragraph
from derive.layout.solution import solution_document
from derive.problems.exercise import load_exercise
from derive.problems.variants import draw
from tests.authoring.support import run
from tests.support import flattened

GUIDE = (Path(__file__).parents[2] / "docs" / "authoring.md").read_text(encoding="utf-8")
FILES = dict(re.findall(r"`([\w-]+\.toml)`[^`]*:\n\n```toml\n(.*?)```", GUIDE, re.DOTALL))
COMMANDS = [line for block in re.findall(r"```sh\n(.*?)```", GUIDE, re.DOTALL) for line in block.splitlines()]


@pytest.fixture(autouse=True)
def saved_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text, encoding="utf-8")


def test_every_example_is_a_named_file():
    assert len(FILES) == GUIDE.count("```toml")


def test_the_first_exercise_is_short_and_its_solution_is_whole():
    name, text = next(iter(FILES.items()))
    assert len([line for line in text.splitlines() if line.strip()]) < 15
    blocks = flattened(solution_document(draw(load_exercise(name)).solved, "en").blocks)
    assert {Paragraph, Equation, Figure} <= {type(block) for block in blocks}


@pytest.mark.parametrize("name", [name for name, text in FILES.items() if text.startswith("model")])
def test_a_problem_or_exercise_is_fit(name):
    trial = try_out(load_exercise(name), 30)
    assert [phrase.text("en") for phrase in (*trial.faults, *trial.notes)] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_succeeds(command):
    status, output = run(*shlex.split(command, comments=True)[1:])
    assert status == 0 and output
