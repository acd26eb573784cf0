"""The motion of one group under its net torque: which of the catalogue's closed forms holds on each stretch."""

from __future__ import annotations

from derive.formulas.tree import ZERO, Node
from derive.operators.phases.powers import is_same
from derive.operators.phases.tracks import ArcFormulas, Track, TrackArc, TrackLaws
from derive.operators.worksheet import NOBODY, Justified, Reasons, Subject
from derive.topics.drivetrain import reduction, running
from derive.topics.drivetrain.balance import NetTorque, balance_speed, confirm_flow, net_at, net_letters, side_mark, who
from derive.topics.drivetrain.clutch import SIDE_INERTIAS
from derive.topics.drivetrain.drive import Drive
from derive.topics.drivetrain.train import ShaftGroup

# For each shape of net torque, the laws that give the constants of its closed forms, in order.
_CONSTANTS = {
    "uniform": ("equation_of_motion",),
    "linear": ("time_constant",),
    "two_roots": ("other_root", "two_roots_constant"),
    "double_root": ("vertex_speed",),
    "no_roots": ("vertex_speed", "spread_speed"),
}


class GroupMotion(Track[NetTorque]):
    laws = TrackLaws("final_speed", "elapsed", "interval", "time_sum", "angle_sum")
    work: Drive

    def __init__(self, work: Drive, group: ShaftGroup, start: Justified) -> None:
        self.group = group
        apart = Subject(side_mark(work, group), work.say("by_side", who=who(work, group)))
        super().__init__(work, start.value, start.because, NOBODY if group.side is None else apart)
        if group.holder and not is_same(work.number(self.start), work.number(reduction.held_speed(work, group.holder))):
            raise work.unphysical("held_jump", "speed", "motors", "phases", name=group.holder.name)

    def rule_at(self, state: float, rising: bool) -> NetTorque | None:
        is_barred = self.group.holder or (state <= 0 and not rising and not self.work.train.is_reversible)
        return None if is_barred else net_at(self.work, self.group, state, rising, moving=True)

    def root(self, rule: NetTorque, state: float) -> Node:
        return balance_speed(self.work, rule, state)

    def bound(self, rule: NetTorque, rising: bool) -> Node:
        return (rule.regime.high if rising else rule.regime.low).fact(self.work, (rule.note,))

    def steady_integral(self, state: Node, time: Node) -> Node:
        return self.work.find("steady_angle", speed=state, elapsed=time)

    def _inertia(self, net: NetTorque) -> Node:
        work, group = self.work, self.group
        is_spoilt = group.push.op == "negative" and work.sheet.slipped("whole_inertia_in_slip")
        like = "" if group.side is None else SIDE_INERTIAS[group.side]
        inertia = reduction.inertia(work, work.train.shafts if is_spoilt else group.shafts, net.regime.against, like)
        if not work.number(inertia):
            raise work.no_inertia()
        return inertia

    def closed_form(self, arc: TrackArc[NetTorque]) -> ArcFormulas:
        work, net, roots, because = self.work, arc.rule, arc.rule.rate.roots(), [*self.because, arc.rule.note]
        known = {**net_letters(net.terms), "equivalent_inertia": self._inertia(net), "start_speed": arc.start}
        known |= {"net_torque": net.terms.constant, "dry_torque": -net.terms.constant}
        if not work.sheet.is_trial:
            shown = (confirm_flow(work, net, x, self._inertia(net)) for x in (arc.start, arc.end or arc.start))
            work.once((confirm_flow, net.note), lambda: any(shown))
        kind = (("no_roots", "double_root", "two_roots") if net.rate.square else ("uniform", "linear"))[len(roots)]
        if kind in ("linear", "two_roots"):
            known["balance_speed"] = limit = arc.end if arc.end and not arc.arrives else self.root(net, roots[-1])
            if kind == "linear" and roots[0] < 0 and net.rate.linear < 0 and not work.train.is_reversible:
                because += work.remark("only_asymptote", limit.names)
        for law in _CONSTANTS[kind]:
            known[work.letters(law)[0]] = work.find(law, known, about=net.about, because=because)
        return ArcFormulas(f"{kind}_time", f"{kind}_speed", f"{kind}_angle", known)

    def why_steady(self) -> Reasons:
        """What keeps it at its limit."""
        work, speed = self.work, self.work.number(self.limit or ZERO)
        if self.group.holder:
            return self.because + work.remark("is_held", machine=self.group.holder.the, who=who(work, self.group))
        ways = (True, False) if work.train.is_reversible and not speed else (True,)
        return (*self.because, *(net_at(work, self.group, speed, way, moving=True).note for way in ways))

    def stays(self) -> Reasons:
        """That it stays at a limit which is no root of its net torque."""
        work, group, is_at_rest = self.work, self.group, not self.work.number(self.limit or ZERO)
        if not self.arcs and not group.machines and group.push == ZERO and is_at_rest:
            return self.because
        if group.holder:
            return self.why_steady()
        if is_at_rest:
            running.warn_of_reversal(work, group)
        key = "stays_steady" if not is_at_rest else "sticks_at_rest" if work.train.is_reversible else "ends_at_rest"
        return work.remark(key, self.why_steady(), who=who(work, group))
