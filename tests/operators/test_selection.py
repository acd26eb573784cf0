"""Tables, read by a word, between their entries, backwards, and for a standard size."""

import pytest

from derive.errors import Refusal
from derive.operators.selection import use_table
from derive.planner.model import solve
from derive.relations.catalogue import Catalogue
from tests.core.toys import hand_built

QUANTITIES = {
    "duty": {"options": {"light": "light", "heavy": "heavy", "odd": "odd"}},
    "speed": {"symbol": "v", "unit": "m/s"},
    "factor": {"symbol": "k"},
    "least": {"symbol": "d'", "unit": "mm"},
    "diameter": {"symbol": "d", "unit": "mm"},
}
WORDS = {"by": "duty", "gives": "factor", "rows": [["light", "1.2"], ["heavy", "5/3"]]}
HUMP = {"by": "speed", "gives": "factor", "rows": [["30 m/s", 2], ["10 m/s", 1], ["20 m/s", 3]]}
SIZES = {"by": "least", "gives": "diameter", "sizes": ["12 mm", "8 mm", "10 mm"]}


def found(table, name, **given):
    catalogue = Catalogue(None, {"quantities": QUANTITIES, "models": {"m": {"quantities": list(QUANTITIES)}}})
    return solve(hand_built(catalogue, lambda sheet: use_table(sheet, table)), given, (name,)).values[name]


@pytest.mark.parametrize(
    ("table", "given", "name", "value"),
    [
        (WORDS, {"duty": "heavy"}, "factor", 5 / 3),
        (HUMP, {"speed": "20 m/s"}, "factor", 3),
        (HUMP, {"speed": "90 km/h"}, "factor", 2.5),
        (HUMP, {"factor": 1.5}, "speed", 12.5),
        (HUMP, {"factor": 3}, "speed", 20),
        (SIZES, {"least": "8.1 mm"}, "diameter", 0.010),
        (SIZES, {"least": "1.2 cm"}, "diameter", 0.012),
    ],
)
def test_value(table, given, name, value):
    assert found(table, name, **given) == pytest.approx(value)


@pytest.mark.parametrize(
    ("table", "given", "name", "cause"),
    [
        (WORDS, {"duty": "odd"}, "factor", "too little"),
        (HUMP, {"speed": "31 m/s"}, "factor", "only runs from 10 m/s to 30 m/s"),
        (HUMP, {"factor": 2.5}, "speed", "more than one place"),
        (SIZES, {"least": "13 mm"}, "diameter", "largest standard size is 12 mm"),
    ],
)
def test_refusal(table, given, name, cause):
    with pytest.raises(Refusal) as caught:
        found(table, name, **given)
    assert cause in caught.value.message("en")
