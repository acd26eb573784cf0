"""An exam set against its manifest: which exercises to use, and which problem is which recorded one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from derive.classroom.exams.exam_file import Exam, ExamProblem
from derive.classroom.exams.kept_pictures import Pictures
from derive.classroom.exams.manifest import Manifest, ProblemSlot
from derive.classroom.exams.manifest import say as say_of_exam
from derive.errors import Refusal, invalid
from derive.problems.exercise import Exercise, exercise_from
from derive.problems.library import library_path
from derive.problems.open_questions import KINDS, check_rubric
from derive.text.phrases import Phrase, Words

say = Words(__file__, "setting.toml")


@dataclass(frozen=True)
class ReconciledExam:
    """`exercises` goes by the exam's references, and `renamed` leads to those from the manifest's.

    `places` gives, for each problem that was handed out before, its place on the recorded papers.
    """

    exercises: Mapping[str, Exercise]
    renamed: Mapping[str, str] = field(default_factory=dict)
    places: Mapping[int, int] = field(default_factory=dict)
    warnings: tuple[Phrase, ...] = ()


def reconciled_with(exam: Exam, manifest: Manifest | None, kept: Pictures | None = None) -> ReconciledExam:
    """Refuses whatever would change a recorded paper's numbers. `kept` are the output folder's pictures."""
    try:
        return _reconciled(exam, manifest, kept or {})
    except Refusal as refusal:
        raise (refusal.at(exam.source) if exam.source else refusal) from None


def _reconciled(exam: Exam, manifest: Manifest | None, kept: Pictures) -> ReconciledExam:
    used = dict.fromkeys(entry.exercise for paper in manifest.students for entry in paper.problems) if manifest else {}
    recorded = (
        {name: exercise_from(manifest.exercises[name], name, kept=kept.get(name)) for name in used} if manifest else {}
    )
    exercises, warnings = {}, []
    for number, problem in enumerate(exam.problems, 1):
        for name in problem.exercises:
            try:
                if name not in exercises:
                    exercises[name], is_outdated = _exercise(exam, name, recorded.get(name))
                    warnings += [say("library_changed", name=name)] if is_outdated else []
                _check_rubric(exercises[name], problem)
            except Refusal as refusal:
                raise refusal.at(say_of_exam("problem", number=number)) from None
    if not manifest:
        return ReconciledExam(exercises)
    if exam.seed != manifest.seed:
        raise _changed(say("changed_seed", old=str(manifest.seed), new=str(exam.seed)), "seed")
    new_names = {exercise.identity: name for name, exercise in exercises.items() if name not in recorded}
    renamed = {name: name if name in exercises else new_names.get(old.identity, name) for name, old in recorded.items()}
    places = _places(exam, manifest, renamed)
    if moves := [f"{place + 1} → {index + 1}" for index, place in sorted(places.items()) if index != place]:
        warnings.append(say("renumbered", moves=", ".join(moves)))
    return ReconciledExam(exercises, renamed, places, tuple(warnings))


def _check_rubric(exercise: Exercise, problem: ExamProblem) -> None:
    """An exercise that states its points is scaled to the exam's, rubric and all. One that does not must agree."""
    question = exercise.outline.parts[0].question
    if question and problem.points and not exercise.outline.has_parts and "points" not in exercise.table:
        try:
            check_rubric(question, problem.points, may_scale=True)
        except Refusal as refusal:
            raise refusal.at(exercise.source) from None


def _exercise(exam: Exam, name: str, recorded: Exercise | None) -> tuple[Exercise, bool]:
    """Where a release has changed or dropped a library exercise, the class goes on with the one that it was set."""
    if recorded and exam.is_shipped(name):
        current = exam.exercise(name) if library_path(name) else None
        return (current, False) if current and current.fingerprint == recorded.fingerprint else (recorded, True)
    current = exam.exercise(name, recorded.outline.pictures if recorded else None)
    if recorded and current.fingerprint != recorded.fingerprint:
        raise _changed(say("changed_exercise", name=name, what=_differences(recorded, current)), name)
    return current, False


def _differences(old: Exercise, new: Exercise) -> str:
    """The fields that differ, as the file names them."""
    before, after = old.standalone, new.standalone
    fields = [key for key in ("model", "find", "require", "parts", *KINDS) if before.get(key) != after.get(key)]
    for key in ("draw", "given", "models"):
        first, second = before.get(key, {}), after.get(key, {})
        prefix = "" if key == "models" else f"{key}."
        fields += [prefix + name for name in {**first, **second} if first.get(name) != second.get(name)]
    return ", ".join(fields[:6])


def _places(exam: Exam, manifest: Manifest, renamed: Mapping[str, str]) -> dict[int, int]:
    """Problems may have moved, so each recorded one is known by its exercises. The closest likenesses pair first.

    Problems that are alike keep their order, whatever their points: the printed papers go by that order.
    """

    def likeness(problem: ExamProblem, slot: ProblemSlot) -> tuple[bool, ...]:
        same_list = set(problem.exercises) == {renamed.get(name, name) for name in slot.exercises}
        return same_list, problem.choices == slot.choices

    if not manifest.students:
        return {}
    pairs = []
    for place, slot in enumerate(manifest.slots):
        handed_out = {renamed[paper.problems[place].exercise] for paper in manifest.students}
        pairs += [
            (likeness(problem, slot), index, place)
            for index, problem in enumerate(exam.problems)
            if handed_out <= set(problem.exercises)
        ]
    places: dict[int, int] = {}
    for _, index, place in sorted(pairs, key=lambda pair: pair[0], reverse=True):
        if index not in places and place not in places.values():
            places[index] = place
    for place, slot in enumerate(manifest.slots):
        if place not in places.values():
            raise _changed(say("dropped_problem", number=place + 1, names=", ".join(slot.exercises)), "problems")
    for index, place in places.items():
        if exam.problems[index].choices != manifest.slots[place].choices:
            raise _changed(say("changed_choices"), "choices").at(say_of_exam("problem", number=index + 1))
    return places


def _changed(what: Phrase, *mentions: str) -> Refusal:
    return invalid(say("already_handed_out", what=what), *mentions, "record")
