"""`flywheel.areas`: a torque diagram of which only the measured areas are known."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from derive.errors import Refusal
from derive.formulas.tree import Operand, node
from derive.operators.curves import CurveLaws, require_in_full, start_level
from derive.operators.curves.operands import unless_zero
from derive.operators.selection import across
from derive.planner.sheet import Grid, Sheet, equality_of, symbol_of, value_of
from derive.quantities.units import Unit, unit
from derive.topics.flywheel.figures.areas import draw_areas, draw_levels
from derive.topics.flywheel.fluctuation import spread
from derive.topics.flywheel.working import apply, inner

_RESULTS = ("energy_levels", "energy_fluctuation")


def use_areas(sheet: Sheet) -> None:
    require_in_full(sheet, "areas", "spans")
    areas, is_drawn = _read_areas(sheet)
    fields = sheet.data["spans"].items()
    spans = [sheet.new(field.path, "span", number, source=field) for number, field in enumerate(fields, 1)]
    if is_drawn:
        sheet.new("area_scale", "area_scale", unit=unit("J") / _paper_unit(sheet, areas))
        sheet.use("area_scale")
    if spans:
        _gross(sheet, areas, spans, is_drawn)
    else:
        _net(sheet, areas, is_drawn)
    sheet.declare(*_RESULTS)
    sheet.sketch("areas", lambda view: draw_areas(view, areas, spans), ["areas", "spans"])


def _read_areas(sheet: Sheet) -> tuple[list[str], bool]:
    """Their names, and whether they are areas of paper. They may also be energies already."""
    field = sheet.data["areas"]
    if not field:
        field.take()
    items = field.items()
    typed = [item.measure() for item in items]
    if len(items) < 2 or not any(measure.value for measure in typed):
        raise field.refusal(sheet.say("areas_few"))
    is_drawn = next(measure for measure in typed if measure.value).unit.dimension != unit("J").dimension
    like = "drawn_area" if is_drawn else "span_work" if sheet.data["spans"] else "strip_work"
    return [sheet.new(item.path, like, number, source=item) for number, item in enumerate(items, 1)], is_drawn


def _paper_unit(sheet: Sheet, areas: Sequence[str]) -> Unit:
    return next(sheet.measure(area).unit for area in areas if sheet.value(area))


def _net(sheet: Sheet, areas: list[str], is_drawn: bool) -> None:
    values = [sheet.value(area) for area in areas]
    if abs(sum(values)) > sheet.tolerance * sum(map(abs, values)):
        total = replace(sheet.measure(areas[0], sum(values)), ratio=None)
        raise Refusal("inconsistent", sheet.say("areas_open", total=total), ["areas"]).at("areas")
    columns = [(number, value_of(area)) for number, area in enumerate(areas, 1)]
    sheet.describe(
        sheet.say("net_areas_are"), ["areas"], across([sheet.say("number"), sheet.say("area_head")], columns)
    )
    table = _drawn_levels if is_drawn else _plain_levels
    sheet.procedure(_RESULTS, ["area_scale"] if is_drawn else [], partial(table, areas=areas))


def _gross(sheet: Sheet, areas: list[str], spans: list[str], is_drawn: bool) -> None:
    if len(spans) != len(areas):
        raise Refusal("invalid", sheet.say("spans_count", areas=len(areas), spans=len(spans)), ["spans", "areas"])
    sheet.new("cycle_angle", "cycle_angle", default=None)
    sheet.use("span_sum", span=spans)
    if is_drawn:
        total = inner(sheet, "drawn_sum", "drawn_sum", unit=_paper_unit(sheet, areas))
        sheet.use("drawn_sum", drawn_area=areas)
        sheet.use("drawn_work", drawn_sum=total)
    else:
        sheet.use("span_works", span_work=areas)
    columns = [(value_of(area), value_of(span)) for area, span in zip(areas, spans, strict=True)]
    letter = "drawn_area" if is_drawn else "span_work"
    heads = [(sheet.say("area_head"), " ", symbol_of(letter)), (sheet.say("span_head"), " ", symbol_of("span"))]
    sheet.describe(sheet.say("gross_areas_are"), ["areas", "spans"], across(heads, columns))
    needs = ["area_scale", "mean_torque"] if is_drawn else ["mean_torque"]
    sheet.procedure(_RESULTS, needs, partial(_surplus_levels, areas=areas, spans=spans, is_drawn=is_drawn))


def _drawn_levels(sheet: Sheet, areas: Sequence[str]) -> None:
    with sheet.step(sheet.say("drawn_table", scale=equality_of("area_scale"))) as step:
        levels = [start_level(sheet, CurveLaws(sheet, "torque"), "areas")]
        last: list[str] = []
        rows: list[list[object]] = [[sheet.say("start_of_cycle"), "", "", equality_of(levels[0])]]
        for number, area in enumerate(areas, 1):
            total = inner(sheet, f"sum.{number}", "drawn_sum", number, unit=_paper_unit(sheet, areas))
            last = [apply(sheet, "drawn_sum", total, drawn_area=[*last, area])]
            levels.append(
                apply(sheet, "drawn_energy", inner(sheet, f"level.{number}", "level", number), drawn_sum=total)
            )
            rows.append([number, value_of(area), value_of(total), equality_of(levels[-1])])
        step.grid = Grid([sheet.say(key) for key in ("number", "area", "running_sum", "energy")], rows)
    _conclude(sheet, levels, [node("area_scale") * area for area in areas])


def _plain_levels(sheet: Sheet, areas: Sequence[str]) -> None:
    with sheet.step(sheet.say("lobe_table")) as step:
        levels = _running_sum(sheet, areas)
        rows = [[number, value_of(areas[number - 1]), equality_of(levels[number])] for number in range(1, len(levels))]
        header = [sheet.say(key) for key in ("number", "area", "running_sum")]
        step.grid = Grid(header, [[sheet.say("start_of_cycle"), "", equality_of(levels[0])], *rows])
    _conclude(sheet, levels, areas)


def _surplus_levels(sheet: Sheet, areas: Sequence[str], spans: Sequence[str], is_drawn: bool) -> None:
    law, letter = ("span_surplus", "drawn_area") if is_drawn else ("work_surplus", "span_work")
    with sheet.step(sheet.say("surplus_table"), law) as step:
        works = [inner(sheet, f"surplus.{number}", "strip_work", number) for number in range(1, len(areas) + 1)]
        for work, area, span in zip(works, areas, spans, strict=True):
            apply(sheet, law, work, span=span, **{letter: unless_zero(sheet, area)})
        levels = _running_sum(sheet, works)
        rows = [[number, value_of(works[number - 1]), equality_of(levels[number])] for number in range(1, len(levels))]
        header = [sheet.say("stretch"), (sheet.say("net_work"), " ", symbol_of("strip_work")), sheet.say("running_sum")]
        step.grid = Grid(header, [[sheet.say("start_of_cycle"), "", equality_of(levels[0])], *rows])
    _conclude(sheet, levels, works)


def _running_sum(sheet: Sheet, works: Sequence[str]) -> list[str]:
    levels = [start_level(sheet, CurveLaws(sheet, "torque"), "areas")]
    for number, work in enumerate(works, 1):
        level = inner(sheet, f"level.{number}", "level", number)
        levels.append(apply(sheet, "next_level", level, previous_level=levels[-1], strip_work=work))
    return levels


def _conclude(sheet: Sheet, levels: list[str], works: Sequence[Operand]) -> None:
    sheet.collect("energy_levels", levels, sheet.say("levels_listed"))
    spread(sheet, levels, dict(zip(levels[1:], works, strict=True)))
    sheet.figure("energy_levels", lambda view: draw_levels(view, levels), levels)
