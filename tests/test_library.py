"""Every exercise of the library is fit to set, in both languages.

Select one with `-k NAME`. With `CI=true`, 80 variants of each are tried, and otherwise 40.
"""

import os
import re
from collections import Counter
from fractions import Fraction

import pytest

from derive.authoring.proofreading import left_off, printed_numbers
from derive.authoring.trial import VariantChecker
from derive.classroom.answers.tolerance import Tolerance
from derive.problems.exercise import load_exercise
from derive.problems.library import LIBRARY
from derive.problems.points import usual_points
from derive.problems.variants import draw
from derive.text.inline import source
from derive.text.phrases import LANGUAGES, PLACEHOLDER
from tests.support import numerical_entries, solution_faults

PATHS = sorted(LIBRARY.glob("*/*.toml"))
NUMERICAL = [entry.path for entry in numerical_entries()]
VARIANTS = 80 if os.environ.get("CI") else 40
FEWEST_APART, FEWEST_DISTINCT = 0.75 * VARIANTS, 1000
# Laying figures out costs far more than solving, so they are drawn for one variant in so many.
DRAWN_EVERY = 9

each_exercise = pytest.mark.parametrize("path", PATHS, ids=lambda path: f"{path.parent.name}/{path.stem}")


def test_names_are_plain_and_unique():
    assert PATHS
    assert [name for name, count in Counter(path.stem for path in PATHS).items() if count > 1] == []
    assert [path.name for path in PATHS if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", path.stem)] == []


@each_exercise
def test_is_worded_in_both_languages(path):
    exercise = load_exercise(path)
    assert exercise.covers
    texts = [exercise.table["title"], exercise.table["statement"]]
    for text in texts + [part["text"] for part in exercise.table.get("parts", ()) if "text" in part]:
        assert isinstance(text, dict) and set(text) == set(LANGUAGES)
        assert set(PLACEHOLDER.findall(text["en"])) == set(PLACEHOLDER.findall(text["es"]))
    assert texts[1]["en"] != texts[1]["es"]


def count_apart(answer_sets):
    """How many can be kept so that none would earn full marks on another's paper."""
    tolerance, kept = Tolerance(), []
    for answers in answer_sets:
        if not any(all(tolerance.accepts(other[name], answers[name].si) for name in answers) for other in kept):
            kept.append(answers)
    return len(kept)


@pytest.mark.parametrize("path", NUMERICAL, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_variants(path):
    examiner = VariantChecker(load_exercise(path))
    for number in range(VARIANTS):
        variant = examiner.next()
        assert variant, f"only {number} variants"
        language, figures = LANGUAGES[number % 2], number % DRAWN_EVERY == 0
        assert solution_faults(variant.solved, language, figures) == [], variant.table
        if figures:
            assert left_off(variant.solved, printed_numbers(variant.solved.question(language))) == [], variant.table
    trial = examiner.verdict(VARIANTS)
    assert [fault.text("en") for fault in trial.faults] == []
    assert trial.distinct >= FEWEST_DISTINCT
    assert sum(share for _, share in trial.rejections) < 0.95
    assert trial.unused == []
    assert [name for name in trial.constant if isinstance(trial.of(name)[0].si, (float, complex))] == []
    assert count_apart(trial.answers) >= FEWEST_APART


@pytest.mark.parametrize("path", NUMERICAL, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_asks_real_questions_whose_points_add_up(path):
    solved = draw(load_exercise(path), 0).solved
    asks = [ask for part in solved.posed("en", figures=False).parts for ask in part.asks]
    assert [ask.name for ask in asks if source(ask.sentence("en")).startswith("State whether")] == []
    (table,) = solved.write_up("en", detail="brief").steps[0].blocks
    points = [float(Fraction(source(row[-1]))) for row in table.rows if row[-1]]
    assert len(points) >= len(solved.answer_names)
    assert sum(points) == pytest.approx(usual_points(solved.problem), abs=0.005 * len(points))
