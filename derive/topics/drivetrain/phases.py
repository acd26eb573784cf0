"""Reading the phases of a transient: what each one switches, and how it ends."""

from __future__ import annotations

from dataclasses import dataclass

from derive.formulas.tree import ZERO, Node, node
from derive.planner.data import Field
from derive.planner.sheet import Sheet
from derive.quantities.reading import read
from derive.text.inline import Inlines, Strong
from derive.text.phrases import Phrase
from derive.topics.drivetrain.regimes import Group
from derive.topics.drivetrain.rows import NOTHING, aside, chosen, datum, name_of
from derive.topics.drivetrain.train import Clutch, Element, Machine, Shaft, Stage, Train, joined_to

MOST_PHASES = 20
USUAL_TOLERANCE = read("5 %")
_USUAL = "_usual_tolerance"
_MEASURED_ENDS = ("until_steady_fraction", "until_initial_fraction", "until_speed", "duration")


@dataclass(frozen=True, eq=False)
class Phase(Element):
    """`until` is `steady`, `stop`, `lock_up` or the key that gave `limit`. For `steady`, `limit` is the tolerance."""

    number: int
    switched_on: tuple[Element, ...]
    switched_off: tuple[Element, ...]
    group: Group
    is_engaged: bool
    watch: Shaft
    until: str
    limit: Node

    @property
    def key(self) -> str:
        return f"phase{self.number}"


@dataclass(frozen=True)
class Heading:
    """A phase's name in bold, to open its part of a solution."""

    name: Phrase

    def inlines(self, language: str) -> Inlines:
        return (Strong((*self.name.inlines(language), ".")),)

    def text(self, language: str) -> str:
        return self.name.text(language)


def read_phases(sheet: Sheet, train: Train) -> tuple[Phase, ...]:
    rows = sheet.data["phases"].items(MOST_PHASES)
    if not rows:
        raise sheet.data["phases"].refusal(sheet.say("no_phases"))
    switches: dict[str, Element] = {each.name: each for each in (*train.machines, *train.stages)}
    switches |= {"clutch": train.clutch} if train.clutch else {}
    is_on = {each: not (isinstance(each, Machine) and each.kind == "brake") for each in switches.values()}
    shafts, taken, phases = train.shafts, set[str](), []
    for number, row in enumerate(rows, 1):
        name = name_of(sheet, row, taken)
        on, off = (tuple(chosen(sheet, each, switches) for each in row[key].items()) for key in ("on", "off"))
        for each in on:
            if each in off or (isinstance(each, Stage) and not is_on[each]):
                raise row["on"].refusal(sheet.say("on_and_off" if each in off else "stage_stays_off", name=each.name))
        is_on |= dict.fromkeys(on, True) | dict.fromkeys(off, False)
        watch = chosen(sheet, row["watch"], {each.name: each for each in train.shafts}) if row["watch"] else shafts[0]
        if watch not in shafts:
            raise row["watch"].refusal(sheet.say("watch_uncoupled", name=watch.name))
        connected = joined_to(watch, [link for link in train.links if isinstance(link, Clutch) or is_on[link]])
        shafts = tuple(shaft for shaft in shafts if shaft in connected)
        group = Group(shafts, tuple(each for each in train.machines if is_on[each] and each.shaft in shafts))
        fillers = {"number": number, "aside": aside(sheet, row, name, str(number))}
        own = sheet.say("in_phase", **fillers) if len(rows) > 1 else NOTHING
        base = Element(name, str(number) * (len(rows) > 1), sheet.say("the_phase", **fillers), own)
        is_engaged = bool(train.clutch and is_on[train.clutch])
        ending = _ending(sheet, row, base, train)
        phases.append(Phase(name, base.mark, base.the, base.of, number, on, off, group, is_engaged, watch, *ending))
    return tuple(phases)


def _ending(sheet: Sheet, row: Field, phase: Element, train: Train) -> tuple[str, Node]:
    keys = [key for key in ("until", *_MEASURED_ENDS) if row[key]]
    if len(keys) != 1:
        raise row.refusal(sheet.say("one_ending", keys=", ".join(("until", *_MEASURED_ENDS))))
    if keys != ["until"]:
        return keys[0], datum(sheet, row[keys[0]], keys[0], phase)
    until = row["until"].word(("steady", "stop", *(["lock_up"] if train.clutch else [])))
    if until != "steady":
        return until, ZERO
    if row["tolerance"]:
        return until, datum(sheet, row["tolerance"], "tolerance", phase)
    # The phase's own sentence states the band, so it counts as a given.
    if _USUAL not in sheet.quantities:
        sheet.record(
            sheet.new(_USUAL, "tolerance", inner=True), USUAL_TOLERANCE.value, "given", measure=USUAL_TOLERANCE
        )
    return until, node(_USUAL)
