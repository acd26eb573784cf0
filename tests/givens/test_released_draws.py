"""The library deals the numbers that it dealt when it was released. A change in what is refused would alter them."""

import hashlib
import json
from pathlib import Path

import pytest

from derive.problems.exercise import load_exercise
from derive.problems.variants import deal

RECORDED = json.loads((Path(__file__).parent / "released_draws.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", RECORDED)
def test_an_exercise_draws_the_same_numbers(name):
    tables = [variant.table for variant in deal(load_exercise(name), "1234", seed=7).values()]
    givens = [[table.get("given"), [part.get("given") for part in table.get("parts", ())]] for table in tables]
    assert hashlib.sha256(json.dumps(givens, sort_keys=True).encode()).hexdigest()[:12] == RECORDED[name]
