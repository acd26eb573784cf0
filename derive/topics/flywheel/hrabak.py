"""`flywheel.hrabak`: the rim of a steam engine's wheel, by Hrabak's rule."""

from __future__ import annotations

import math
from functools import partial
from itertools import pairwise

from derive.errors import Refusal
from derive.formulas.tree import node
from derive.operators.selection import across
from derive.planner.sheet import Formula, Grid, Sheet, equality_of, symbol_of, value_of
from derive.quantities.measure import Measure
from derive.quantities.reading import read
from derive.quantities.units import unit
from derive.topics.flywheel import energy, wheel
from derive.topics.flywheel.working import inner

# The expansion factor at each cut-off.
EXPANSION_FACTORS = {
    "single_cylinder": {
        **{"0.9": 1.00, "0.8": 1.03, "0.7": 1.07, "0.6": 1.12, "0.5": 1.17, "0.4": 1.27, "1/3": 1.36},
        **{"0.3": 1.41, "1/4": 1.52, "1/5": 1.66, "1/7": 1.87, "1/8": 1.99, "1/10": 2.12, "1/15": 2.45},
    },
    "woolf": {
        **{"1/3": 1.10, "0.3": 1.11, "1/4": 1.14, "1/5": 1.18, "0.15": 1.25},
        **{"1/8": 1.30, "1/10": 1.37, "1/15": 1.53, "1/20": 1.74},
    },
}
USUAL_RIM_SPEEDS = (10, 15)
USUAL_RADIUS_RATIOS = (3, 5)
_COLUMNS = ("cut_off", "expansion_factor")


def build(sheet: Sheet) -> None:
    sheet.new("engine", "steam_engine")
    sheet.new("power", "power", unit=unit("CV"))
    wheel.name_parts(sheet, "rim")
    sheet.new("density", "density", default="7200 kg/m^3")
    sheet.new("width_ratio", "width_ratio", default=None if _is_section_stated(sheet) else 0.5)
    energy.speed_band(sheet)
    for law in ("hrabak", "diameter", "radius_ratio", *wheel.SECTION_LAWS, "arms_mass", "total_mass", "rim_inertia"):
        sheet.use(law)
    sheet.use("rim_energy", rim_share=1)
    sheet.use("hrabak_energy")
    if sheet.choice("speed_rule") == "rounded":
        sheet.use("hand_rim_speed")
        _state_rule(sheet, "hand_rim_speed", "hand_convention", "rim_speed")
    else:
        sheet.use("rim_speed", speed_ratio=1)
        sheet.use("energy_band", total_inertia="flywheel_inertia")
    _state_rule(sheet, "hrabak", "hrabak_convention", "power")
    sheet.convention(sheet.say("arms_convention"), ["arms_mass"])
    sheet.convention(sheet.say("regularity_convention"), ["regularity"])
    if "thickness" in sheet.asked:
        sheet.check_with("mass", "rim_mass", section_area=node("width") * "thickness")
    _use_table(sheet)
    wheel.check_and_draw(sheet, "rim")


def _is_section_stated(sheet: Sheet) -> bool:
    """Any two of these fix the proportions."""
    return sum(bool(sheet.data[name]) for name in ("width", "thickness", "section_area")) > 1


def _state_rule(sheet: Sheet, law: str, words: str, when: str) -> None:
    rule = sheet.catalogue.law(law)
    sheet.convention(sheet.say(words, rule=Formula((rule.left, rule.right))), [when])


def _use_table(sheet: Sheet) -> None:
    """The table is read from whichever side is not wanted. A given factor overrides it."""
    sheet.declare("cut_off")
    rows = [(read(cut_off), read(factor)) for cut_off, factor in EXPANSION_FACTORS[sheet.value("engine")].items()]
    sheet.convention(sheet.say("hrabak_table"), ["cut_off"], across(list(map(symbol_of, _COLUMNS)), rows))
    is_wanted = "cut_off" not in sheet.facts and ("cut_off" in sheet.asked or not sheet.asked)
    known, wanted = _COLUMNS[::-1] if is_wanted else _COLUMNS
    if wanted not in sheet.facts:
        look_up = partial(_look_up, rows=rows, known=known, wanted=wanted)
        sheet.procedure([wanted], [known], look_up, always=known == "cut_off")


def _look_up(sheet: Sheet, rows: list[tuple[Measure, Measure]], known: str, wanted: str) -> None:
    side, value = _COLUMNS.index(known), sheet.value(known)
    rows = sorted(rows, key=lambda row: row[side].number)
    for row in rows:
        if math.isclose(row[side].number, value, rel_tol=1e-9):
            sheet.decide(wanted, row[1 - side], sheet.say("table_entry", known=equality_of(known)))
            return
    pair = next((pair for pair in pairwise(rows) if pair[0][side].number < value < pair[1][side].number), None)
    if pair is None:
        ends = {"low": rows[0][side], "high": rows[-1][side]}
        phrase = sheet.say("beyond_table", name=known, value=sheet.measure(known), **ends)
        raise Refusal("unphysical", phrase, [known, *sheet.sources([known])])
    names = [("table_cut_off", "table_factor"), ("next_cut_off", "next_factor")]
    text = sheet.say("between_entries", known=equality_of(known))
    with sheet.step(text, brief=True) as step:
        for letters, row in zip(names, pair, strict=True):
            for letter, entry in zip(letters, row, strict=True):
                sheet.decide(inner(sheet, letter, letter), entry, text)
        step.grid = Grid(list(map(symbol_of, _COLUMNS)), [list(map(value_of, letters)) for letters in names])
        sheet.compute(wanted, "table_interpolation")


def review(sheet: Sheet) -> None:
    for name, (low, high) in {"rim_speed": USUAL_RIM_SPEEDS, "radius_ratio": USUAL_RADIUS_RATIOS}.items():
        if not low * (1 - sheet.tolerance) <= sheet.values.get(name, low) <= high * (1 + sheet.tolerance):
            sheet.warn(sheet.say(f"odd_{name}", value=sheet.measure(name)))
    energy.review(sheet)
