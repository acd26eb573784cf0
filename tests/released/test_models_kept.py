"""Teachers' model files in the release's format give the answers that they gave. `record.py` made the records."""

import json
import tomllib

import pytest

from tests.released.records import MODELS, RECORDED, doubling_model, outcome
from tests.support import same_answer

PROBLEMS = tomllib.loads((MODELS / "problems.toml").read_text(encoding="utf-8"))
OUTCOMES = json.loads((RECORDED / "problems.json").read_text(encoding="utf-8"))
EXTENSIONS = json.loads((RECORDED / "extensions.json").read_text(encoding="utf-8"))


def assert_same(result, recorded):
    assert result.get("refused") == recorded.get("refused")
    assert result.get("answers", {}).keys() == recorded.get("answers", {}).keys()
    for name, answer in result.get("answers", {}).items():
        assert answer.get("unit") == recorded["answers"][name].get("unit"), name
        assert same_answer(answer, recorded["answers"][name], 1e-6), name


@pytest.mark.parametrize(("model", "name"), [(model, name) for model in PROBLEMS for name in PROBLEMS[model]])
def test_an_own_model(model, name):
    problem = PROBLEMS[model][name]
    result = outcome(MODELS / f"{model}.toml", problem.get("find", []), problem["given"])
    assert_same(result, OUTCOMES[f"{model}/{name}"])


@pytest.mark.parametrize("base", EXTENSIONS)
def test_an_own_model_can_still_name_every_number_of_its_base(base, tmp_path):
    recorded, path = EXTENSIONS[base], tmp_path / "doubling.toml"
    path.write_text(doubling_model(base, recorded["units"]), encoding="utf-8")
    assert_same(outcome(path, recorded["find"], recorded["given"]), recorded)
