"""Phasor readings made fit to work with: runout taken off, and their angles in the same sense as the weights'."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from derive.errors import Refusal
from derive.formulas.tree import Operand, node
from derive.planner.sheet import Binding, Sheet, equality_of, value_of
from derive.text.phrases import Phrase
from derive.topics.balancing.runs import Runs, reading_symbol
from derive.topics.balancing.working import offer, work


@dataclass(frozen=True)
class Readings:
    """`names[k][i]` is a reading as the working uses it. `is_mirrored` if phases run against the weights' angles."""

    runs: Runs
    runout: tuple[str, ...]
    is_mirrored: bool
    names: tuple[tuple[str, ...], ...] = ()

    @property
    def originals(self) -> tuple[str, ...]:
        return self.names[0]

    def cleaned(self, sheet: Sheet, typed: Sequence[str], run: int | str) -> tuple[str, ...]:
        """The readings of one run, as the working uses them."""
        if not self.runout and not self.is_mirrored:
            return tuple(typed)
        names = []
        for reading, name in enumerate(typed, 1):
            symbol = reading_symbol("V", run, reading, self.runs.count)
            names.append(self.runs.new(sheet, f"clean {name}", "reading", reading, symbol=symbol, inner=True))
            runout: Operand = self.runout[reading - 1] if self.runout else 0
            law = "less_runout" if not self.is_mirrored else "mirrored_less_runout" if self.runout else "mirrored"
            offer(sheet, names[-1], law, measured=name, runout=runout)
        return tuple(names)

    def in_weight_sense(self, stem: str) -> list[str]:
        """The names under which a vibration answer is worked, before it is turned to the instrument's sense."""
        return [f"{'turned ' * self.is_mirrored}{stem}.{reading}" for reading in self.runs.numbers]

    def declare_answers(self, sheet: Sheet, stem: str) -> list[str]:
        """Declare a vibration answer for each reading, and return `in_weight_sense`."""
        answers, names = self.runs.each(sheet, stem), self.in_weight_sense(stem)
        for reading, (answer, name) in enumerate(zip(answers, names, strict=True), 1):
            if self.is_mirrored:
                self.runs.new(sheet, name, stem, reading, symbol=sheet.quantities[answer].symbol + "'", inner=True)
                offer(sheet, answer, "as_read", reading=name)
        return names

    def superpose(
        self, sheet: Sheet, names: Sequence[str], text: Phrase, starts: Sequence[Operand], weights: Binding
    ) -> None:
        """The vibration at each reading once these weights, one to a plane, are added."""
        with sheet.step(text):
            for reading, (name, start) in enumerate(zip(names, starts, strict=True), 1):
                row = [f"influence.{reading}.{plane}" for plane in self.runs.planes.numbers]
                work(sheet, name, "superposition", original=node(start), influence=row, trial_weight=weights)


def is_mirrored(sheet: Sheet) -> bool:
    """A weight moved forward with the rotation peaks earlier, so lead goes with rotation and lag against it."""
    phase, angles = sheet.choice("phase"), sheet.choice("weight_angles")
    if (phase is None) != (angles is None):
        raise Refusal("underdetermined", sheet.say("half_a_sense"), ["weight_angles" if phase else "phase"])
    if phase is None:
        sheet.convention(sheet.say("same_sense"), ["typed.0.1"])
    else:
        senses = sheet.say("senses", phase=value_of("phase"), angles=value_of("weight_angles"))
        sheet.describe(senses, ["phase", "weight_angles"])
    return phase is not None and (phase == "lag") != (angles == "against_rotation")


def read_readings(sheet: Sheet, runs: Runs, mirrored: bool) -> Readings:
    fields = runs.fields(sheet, sheet.data["runout"]) if sheet.data["runout"] else []
    runout = tuple(runs.new(sheet, f"runout.{i}", "runout", i, source=field) for i, field in enumerate(fields, 1))
    if runout:
        sheet.describe(sheet.say("runout_read", values=list(map(equality_of, runout))), ["runout"])
    if mirrored:
        sheet.convention(sheet.say("mirrored_rule"), ["typed.0.1"])
    readings = Readings(runs, runout, mirrored)
    return replace(readings, names=tuple(readings.cleaned(sheet, typed, k) for k, typed in enumerate(runs.readings)))
