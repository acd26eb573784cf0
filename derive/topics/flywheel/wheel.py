"""The wheel that has a given inertia: a solid disc, a thin rim or a thick ring."""

from __future__ import annotations

from derive.errors import Refusal
from derive.formulas.tree import node, substituted
from derive.planner.sheet import Sheet, equality_of, value_of
from derive.quantities.reading import read
from derive.topics.flywheel.figures.wheel import draw_wheel

CAST_IRON_DENSITIES = (7000, 7400)
CAST_IRON_SPEED = read("30 m/s")
FASTEST_PLAUSIBLE_RIM = 100.0
THIN_RIM = 1 / 5

_SIZES = ("radius", "diameter", "width", "thickness", "inner_radius", "section_area")
_LABELS = {
    "rim": {"radius": "mean_radius", "diameter": "mean_diameter", "mass": "mass_of_rim"},
    "ring": {"radius": "outer_radius", "diameter": "outer_diameter", "mass": "mass_of_rim"},
}
SECTION_LAWS = ("rim_mass", "rim_section", "width_ratio", "section_from_ratio", "hoop_stress")
_LAWS = {
    "disc": ("disc_inertia", "disc_size", "disc_mass", "disc_gyration"),
    "rim": ("rim_inertia", "rim_size", *SECTION_LAWS, "rim_gyration"),
    "ring": ("ring_inertia", "ring_size", "ring_mass", "ring_thickness", "width_ratio", "ring_gyration"),
}


def build(sheet: Sheet) -> None:
    shape = sheet.choice("shape")
    name_parts(sheet, shape)
    if shape == "disc" and sheet.mentions("thickness"):
        raise Refusal("invalid", sheet.say("disc_has_width"), ["thickness", "width"])
    inertia = "flywheel_inertia"
    if sheet.mentions("rim_share"):
        inertia = sheet.new("rim_inertia", "rim_inertia", inner=True)
        sheet.use("rim_share")
    elif shape in ("rim", "ring"):
        sheet.convention(sheet.say("no_arms"), ["mass", *_SIZES])
    for law in ("diameter", "rim_speed", "gd2", *_LAWS.get(shape, ()), "gyration"):
        holds_inertia = law != "gd2" and "flywheel_inertia" in sheet.catalogue.law(law).names
        sheet.use(law, **({"flywheel_inertia": inertia} if holds_inertia else {}))
    for name, words in (("hoop_stress", "stress_convention"), ("gd2", "gd2_convention")):
        if sheet.mentions(name):
            sheet.convention(sheet.say(words), [name])
    if shape == "rim" and "machine_inertia" in sheet.folded and "total_inertia" in sheet.quantities:
        sheet.use("rim_energy")
        if sheet.mentions("stored_energy") and not sheet.mentions("rim_share"):
            sheet.use("stored_energy", total_inertia="mass", mean_speed="rim_speed")
    if "total_inertia" in sheet.quantities and any(name in sheet.asked for name in ("mass", *_SIZES)):
        _check_band(sheet, shape)
    if shape:
        check_and_draw(sheet, shape)
        sheet.procedure([], ["flywheel_inertia"], _refuse_to_size_nothing, always=True)
    else:
        _ask_for_shape(sheet)


def _check_band(sheet: Sheet, shape: str | None) -> None:
    """A design closes with the band that the finished wheel holds, worked straight from its size or else its mass."""
    for law in (f"{shape}_size", f"{shape}_inertia") if shape else ("gyration",):
        own = sheet.catalogue.law(law).right
        if "width" in sheet.asked or "thickness" in sheet.asked:
            own = substituted(own, {"section_area": node("width") * "thickness"})
        wheel = own / "rim_share" if sheet.mentions("rim_share") else own
        whole = substituted(sheet.catalogue.law("inertia_sum").right, {"flywheel_inertia": wheel})
        sheet.check_with("irregularity", "energy_band", total_inertia=whole)


def name_parts(sheet: Sheet, shape: str) -> None:
    """Say in each label which radius or mass is meant."""
    for name, label in _LABELS.get(shape, {}).items():
        sheet.new(name, name, label=sheet.say(label))


def _ask_for_shape(sheet: Sheet) -> None:
    """A size with no shape is no fault until an answer needs it."""
    material = ("density", "width_ratio", "hoop_stress", "allowable_stress")
    sizes = [name for name in (*_SIZES, *material) if sheet.mentions(name)]
    sheet.declare(*sizes)
    if sizes or sheet.mentions("rim_speed"):
        refusal = Refusal("underdetermined", sheet.say("needs_shape"), ["shape"])
        sheet.refuse(sheet.unknowns(["radius_of_gyration", *sizes]), refusal)
        if sheet.data["rim_speed"] and not sheet.mentions("radius_of_gyration"):
            sheet.refuse(sheet.unknowns(["mass"]), refusal)


def check_and_draw(sheet: Sheet, shape: str) -> None:
    if shape != "disc":
        needs = ["radius", "inner_radius" if shape == "ring" and "thickness" not in sheet.facts else "thickness"]
        sheet.procedure([], needs, lambda sheet: _refuse_if_no_hole(sheet, shape, needs), always=True)
    if shape == "rim" and sheet.mentions("allowable_stress"):
        sheet.declare("allowable_stress")
        sheet.convention(sheet.say("stress_convention"), ["allowable_stress"])
        sheet.procedure([], ["allowable_stress"], _keep_to_stress, always=True)
    if sizes := [name for name in sheet.asked if name in _SIZES]:
        sheet.figure("wheel", lambda view: draw_wheel(view, shape), sizes)
    ending = [name for name in sheet.asked if name == "rim_speed"] or sizes[-1:]
    if ending and "rim_speed" not in sheet.facts:
        sheet.procedure([], ["rim_speed", "density"], lambda sheet: _check_speed(sheet, ending), always=True)


def _keep_to_stress(sheet: Sheet) -> None:
    """The limit sizes a rim whose speed nothing else fixes. Any other rim is compared with it."""
    trial = sheet.fork()
    if trial.get("hoop_stress") is None:
        if trial.get("rim_speed") is None:
            sheet.compute("hoop_stress", "stress_at_limit")
        return
    ending = sheet.asked[-1:] or ["hoop_stress"]
    if sheet.value("hoop_stress") <= sheet.value("allowable_stress") * (1 + sheet.tolerance):
        text = sheet.say("stress_holds", stress=equality_of("hoop_stress"), limit=value_of("allowable_stress"))
        sheet.note(text, shown_with=ending)
    else:
        sheet.attach("hoop_stress", ending)
        sheet.attach("allowable_stress", ending)
        sheet.warn(
            sheet.say("overstressed", stress=sheet.measure("hoop_stress"), limit=sheet.measure("allowable_stress"))
        )


def _refuse_if_no_hole(sheet: Sheet, shape: str, needs: list[str]) -> None:
    outer, other = map(sheet.value, needs)
    inner = other if needs[1] == "inner_radius" else outer - (other if shape == "ring" else other / 2)
    if not 0 <= inner <= outer * (1 + 1e-12):
        sources = sheet.sources(needs)
        radii = {"outer": sheet.measure("radius"), "inner": sheet.measure("radius", inner)}
        raise Refusal("unphysical", sheet.say("no_room", sources=sources, **radii), sources)


def _refuse_to_size_nothing(sheet: Sheet) -> None:
    """A size that has come out as zero says only that no wheel is needed."""
    if not sheet.value("flywheel_inertia"):
        sources = sheet.sources(["flywheel_inertia"])
        refusal = Refusal("unphysical", sheet.say("nothing_to_size", sources=sources), sources)
        sheet.failures |= {name: refusal for name in (*_SIZES, "mass") if name in sheet.failures}


def _is_cast_iron(sheet: Sheet) -> bool:
    return bool(CAST_IRON_DENSITIES[0] <= sheet.values.get("density", 0) <= CAST_IRON_DENSITIES[1])


def _check_speed(sheet: Sheet, ending: list[str]) -> None:
    """Sizing a cast-iron wheel ends with its rim speed. One that is too fast gets a warning instead of the remark."""
    if _is_cast_iron(sheet):
        sheet.attach("rim_speed", ending)
        if sheet.value("rim_speed") <= CAST_IRON_SPEED.number:
            text = sheet.say("iron_holds", speed=equality_of("rim_speed"), limit=CAST_IRON_SPEED)
            sheet.note(text, shown_with=ending)


def review(sheet: Sheet) -> None:
    values = sheet.values
    if "machine_inertia" in sheet.folded and sheet.answers_use("rim_energy"):
        sheet.convention(sheet.say("rim_alone"), ["energy_fluctuation"])
    speed, radius = values.get("rim_speed", 0), values.get("radius")
    if _is_cast_iron(sheet) and speed > CAST_IRON_SPEED.number:
        sheet.warn(sheet.say("iron_too_fast", value=sheet.measure("rim_speed")))
    elif speed > FASTEST_PLAUSIBLE_RIM:
        sheet.warn(sheet.say("too_fast", value=sheet.measure("rim_speed")))
    if radius and values.get("shape") == "rim" and values.get("thickness", 0) > THIN_RIM * radius:
        sheet.warn(sheet.say("thick_rim", value=sheet.measure("thickness")))
    if radius and values.get("width", 0) > 2 * radius:
        sheet.warn(sheet.say("long_wheel", value=sheet.measure("width")))
