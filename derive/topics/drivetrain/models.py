"""Setting a problem up: the train is read and stated, and each answer is handed to the planner as a procedure."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from types import ModuleType

from derive.errors import Refusal, invalid
from derive.formulas.tree import total
from derive.planner.sheet import Sheet, leaves
from derive.topics.drivetrain import operating, periodic, statement, tables
from derive.topics.drivetrain.answers import cycle, steady, transient
from derive.topics.drivetrain.answers.naming import kinds_in, read_answer
from derive.topics.drivetrain.drive import Drive, TrainAnswer
from derive.topics.drivetrain.figures import cycles, speeds, torques
from derive.topics.drivetrain.reading.conditions import read_bounds, read_cycle, read_passing_speed
from derive.topics.drivetrain.reading.phases import read_phases
from derive.topics.drivetrain.reading.shafts import read_train
from derive.topics.drivetrain.train import AngleCurve, Train

# A spare condition may be missed by this share, and a limit by the next.
TOLERANCE, _ROUNDING = 0.001, 0.005
MOST_ANSWERS = 200


def build_steady(sheet: Sheet) -> None:
    def usual(train: Train) -> Iterator[str]:
        yield from (f"speed.{shaft.name}" for shaft in train.shafts)
        yield from (f"velocity.{drum.name}" for drum in train.drums)
        yield from (f"{key}.{machine.name}" for key in ("torque", "power") for machine in train.machines)
        yield from ("power_loss", *(f"starting_{key}.{train.reference.name}" for key in ("torque", "acceleration")))
        yield from [f"acceleration.{train.reference.name}"] if train.passing_speed else ()
        yield from ("slip", "coupling_efficiency") if train.fluid_unit else ()
        yield from ("clutch_torque", "clutch_slips", "starting_clutch_torque", "slips_at_start") if train.clutch else ()

    _set_up(
        sheet,
        steady,
        lambda train: replace(train, passing_speed=read_passing_speed(sheet, train)),
        usual,
        torques.illustrate,
    )


def build_transient(sheet: Sheet) -> None:
    def usual(train: Train) -> Iterator[str]:
        for phase in train.phases:
            yield from (f"time.{phase.name}", f"end_speed.{phase.watch.name}.{phase.name}")
            yield from (f"{key}.{phase.name}" for key in ("clutch_slips", "slip_energy") if phase.is_engaged)
        yield from ["total_time"] if train.phases[1:] else ()

    _set_up(
        sheet,
        transient,
        lambda train: replace(train, phases=tuple(read_phases(sheet, train))),
        usual,
        speeds.illustrate,
    )


def build_cycle(sheet: Sheet) -> None:
    def usual(train: Train) -> Iterator[str]:
        shaft = train.reference.name
        yield from (f"mean_torque.{each.name}" for each in train.machines if isinstance(each.law, AngleCurve))
        yield from (f"{key}.{shaft}" for key in ("period", "energy_fluctuation", "required_inertia", "machine_inertia"))
        yield from ("flywheel_needed", "flywheel_inertia", "irregularity", f"max_speed.{shaft}", f"min_speed.{shaft}")

    Drive.procedure(sheet, (), _balance_work)
    train = _set_up(sheet, cycle, partial(read_cycle, sheet), usual, cycles.illustrate)
    if train.irregularity and sheet.is_given(limit := train.irregularity.name):
        inputs = set(sheet.unknowns(sheet.asked)) - {each.name for each in sheet.remembered[TrainAnswer]}
        if sheet.data["flywheel_inertia"] or (inputs and not {"flywheel_inertia", "flywheel_needed"} & {*sheet.asked}):
            Drive.procedure(sheet, (), partial(_keep_to_limit, limit))


def _balance_work(work: Drive) -> None:
    means = [(machine.drives, periodic.reduced_mean(work, machine)) for machine in work.train.machines]
    driving, resisting = (total(tree for drives, tree in means if drives == role) for role in (True, False))
    operating.insist_on_balance(work, "torque", "work_balance", (driving, resisting))


def _keep_to_limit(limit: str, work: Drive) -> None:
    """The limit on the irregularity fixes an unknown if one is left. A wheel that is given should keep within it."""
    with suppress(Refusal):
        found, sheet = cycle.irregularity(work), work.sheet
        work.meet(limit, found, is_binding=False)
        if sheet.is_given("flywheel_inertia") and work.number(found.value) > sheet.values[limit] * (1 + _ROUNDING):
            work.warn(
                "warn_over_limit", value=sheet.measure(limit, work.number(found.value)), limit=sheet.measure(limit)
            )


def _set_up(
    sheet: Sheet,
    model: ModuleType,
    complete: Callable[[Train], Train],
    usual: Callable[[Train], Iterable[str]],
    illustrate: Callable[[Drive], None],
) -> Train:
    """`complete` reads what the model adds to a train, and `usual` names the answers to give if none is asked for."""
    is_teachers = partial(sheet.catalogue.is_teachers, "quantities")
    sheet.tolerance, kinds = TOLERANCE, {key: each for key, each in kinds_in(model).items() if not is_teachers(key)}
    typed = [path for path in leaves(sheet.data.raw) if path.partition(".")[0] in kinds]
    if len(typed) + len(sheet.asked) > MOST_ANSWERS:
        raise invalid(sheet.say("too_many_answers", limit=MOST_ANSWERS), "find")
    referred = [name for name in sheet.referred if name in kinds or "." in name]
    train = complete(read_train(sheet, model.__name__.rpartition(".")[2], [*typed, *sheet.asked, *referred]))
    unknown = read_bounds(sheet)
    read = {*sheet.quantities, *(sheet.fact(name).path for name in sheet.values)}
    asked = [name for name in sheet.asked or usual(train) if name not in sheet.quantities]
    asked = [name for name in asked if name not in sheet.referred and not is_teachers(name.partition(".")[0])]
    names = dict.fromkeys([*(name for name in (*typed, *referred) if name not in read), *asked])
    answers = [read_answer(sheet, train, kinds, name) for name in names]
    sheet.remember(Train, lambda: train)
    sheet.remember(TrainAnswer, lambda: answers)
    statement.describe(Drive(sheet), unknown)
    for answer in answers:
        Drive.procedure(sheet, [answer.name], partial(_answer, answer))
    sheet.when_solved(lambda solved: tables.fill_in(Drive(solved)))
    sheet.when_solved(lambda solved: illustrate(Drive(solved)))
    return train


def _answer(answer: TrainAnswer, work: Drive) -> None:
    sheet, chapter = work.sheet, answer.phase.number if answer.phase else 0
    if answer is operating.imposing(work):
        return operating.balance_at_imposed_speed(work, answer)
    with sheet.chapter(chapter):
        found = answer.function(work, *answer.elements)
    # A steady speed that an earlier phase has too keeps its own symbol.
    is_steady = (
        answer.kind == "steady_speed" and work.train.reference in answer.elements and sheet.is_known(found.value.name)
    )
    is_earlier = (
        is_steady and 0 < sheet.fact(found.value.name).chapter < chapter and not sheet.fact(found.value.name).is_data
    )
    return work.answer(answer.name, found, sheet.open_step(work.say("as_earlier")) if is_earlier else None)
