"""Taking in a pile of scans: whose each sheet is, what is kept of it, and which readings need nobody's eye."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from derive.classroom.answers.typed import readings as values_in
from derive.classroom.exams.answer_sheets import PrintedPage, exam_fingerprint, load_sheets, page_codes
from derive.classroom.exams.manifest import MANIFEST, Manifest, Paper, RecordedProblem
from derive.classroom.marking.one_problem import mark_problem
from derive.classroom.marking.readings import (
    SCANS,
    ClassReadings,
    Reading,
    cut_out_path,
    editing_readings,
    load_readings,
    name_cut_out_path,
    page_path,
)
from derive.classroom.scans.copies import (
    PageCopy,
    are_at_odds,
    best_copy,
    copies_bytes,
    copies_path,
    load_copies,
    settled,
)
from derive.classroom.scans.report import PagePlace, ScanReport, say, whose
from derive.errors import Refusal
from derive.problems.solving import SolvedProblem
from derive.scanning.files import ScanFile
from derive.scanning.geometry import SheetCode, coded_id
from derive.scanning.reader import PageReading, read_page
from derive.text.phrases import Phrase
from derive.writers.drafts import Draft, drafting


def scan(
    folder: Path, manifest: Manifest, files: Sequence[ScanFile], progress: Callable[[], object] = lambda: None
) -> ScanReport:
    """The folder changes only once every page has been read. The desk may be in use meanwhile."""
    sheets = load_sheets(folder, manifest)
    with drafting(folder, "scans") as draft:
        pile = _ScanIntake(manifest, sheets, draft, load_readings(folder, manifest.students))
        for file in files:
            for number, picture in enumerate(file.pictures(), 1):
                place = PagePlace(file.path, number * (file.pages > 1))
                if isinstance(picture, Phrase):
                    pile.report.warnings.append(say("at", place=place.phrase, text=picture))
                else:
                    pile.take(read_page(picture, manifest.paper, pile.boxes), place)
                progress()
        # Should the pictures fail to go in, the next run finds these pages new, and does it all again.
        with editing_readings(folder, manifest.students) as readings:
            pile.enter(readings)
        moved = draft.publish()
    pile.report.warnings += moved.warnings() if moved else ()
    return pile.report


class _ScanIntake:
    """`found` has what this run makes of each answer; of those, `renewed` come from a picture not seen before."""

    def __init__(
        self, manifest: Manifest, sheets: Mapping[str, Sequence[PrintedPage]], draft: Draft, before: ClassReadings
    ) -> None:
        self.manifest, self.sheets, self.draft, self.folder = manifest, sheets, draft, draft.folder
        self.pages = page_codes(manifest, sheets)
        self.boxes = {code: page.boxes for code, (_, page) in self.pages.items()}
        self.copies = {id: load_copies(self.folder, id) for id in sheets}
        self.confirmed = {key for key, reading in before.items() if reading.state == "confirmed"}
        self.first_seen: dict[tuple[str, int], PagePlace] = {}
        self.present: set[str] = set()
        self.found: ClassReadings = {}
        self.renewed: set[tuple[str, str]] = set()
        self.report = ScanReport(expected=sum(map(len, sheets.values())))

    def take(self, reading: PageReading, place: PagePlace) -> None:
        seen = reading.sighting
        if seen.code in self.pages:
            self.present.add(self.pages[seen.code][0].id)
        if reading.answers and seen.code:
            self._take_sheet(reading, seen.code, place)
        elif reading.picture:
            path = self.folder / SCANS / "~set-aside" / f"{reading.digest}.jpg"
            self._keep(path, reading.picture)
            self._warn(place, say("kept_as", text=self._fault(seen.code), path=path))
        elif seen.is_blank:
            self.report.blank += 1
        else:
            self.report.others.append(place)
        if seen.others:
            self._warn(place, say("several_sheets", sheets=[self._whose(code) for code in seen.others]))

    def _warn(self, place: PagePlace, text: Phrase) -> None:
        self.report.warnings.append(say("at", place=place.phrase, text=text))

    def _keep(self, path: Path, data: bytes) -> None:
        self.draft.write(path.relative_to(self.folder).as_posix(), data)

    def _whose(self, code: SheetCode) -> Phrase | str:
        if code in self.pages:
            paper = self.pages[code][0]
            return whose(paper, code.page * (len(self.sheets[paper.id]) > 1))
        is_ours = code.exam == exam_fingerprint(self.manifest.title, self.manifest.seed)
        owners = (paper for paper in self.manifest.students if is_ours and coded_id(paper.id) == code.student)
        return next(map(whose, owners), code.student)

    def _fault(self, code: SheetCode | None) -> Phrase:
        if code is None:
            return say("no_code")
        if code in self.pages:
            return say("no_marks", student=self._whose(code))
        if code.exam != exam_fingerprint(self.manifest.title, self.manifest.seed):
            return say("other_exam", student=code.student)
        is_known = any(coded_id(paper.id) == code.student for paper in self.manifest.students)
        return say("other_printing" if is_known else "other_student", student=self._whose(code))

    def _take_sheet(self, reading: PageReading, code: SheetCode, place: PagePlace) -> None:
        paper, page = self.pages[code]
        self.report.read += 1
        earlier = [copy for copy in self.copies[paper.id] if copy.page == page.number]
        twin = next((copy for copy in earlier if copy.digest == reading.digest), None)
        answers = {name: (answer.text, answer.is_sure) for name, answer in reading.answers.items()}
        copy = twin or PageCopy(page.number, reading.digest, str(place.file), place.page, answers)
        copies = earlier if twin else [*earlier, copy]
        if not twin:
            self.copies[paper.id].append(copy)
            self.renewed |= {(paper.id, name) for name in answers}
        first = self.first_seen.get((paper.id, page.number))
        self.first_seen.setdefault((paper.id, page.number), place)
        if first or (earlier and not twin):
            other = first or PagePlace(Path(earlier[0].source), earlier[0].source_page)
            key = "two_sheets" if are_at_odds(copies) else "scanned_twice"
            self._warn(place, say(key, student=self._whose(code), other=other.phrase))

        if reading.is_faded:
            self._warn(place, say("faded", student=self._whose(code)))

        self._keep(copies_path(self.folder, paper.id), copies_bytes(self.copies[paper.id]))
        self._keep(page_path(self.folder, paper.id, page.number, copies.index(copy) + 1), reading.picture)
        if code.page == 1 and copy is copies[-1]:
            self._keep(name_cut_out_path(self.folder, paper.id), reading.name)
        for name, picture in reading.cut_outs.items():
            path = cut_out_path(self.folder, paper.id, name)
            # What was confirmed keeps the picture that the teacher saw.
            if best_copy(copies, name) is copy and not ((paper.id, name) in self.confirmed and path.exists()):
                self._keep(path, picture)
        self._judge(paper, {name: settled(copies, name) for name in answers})

    def _judge(self, paper: Paper, answers: Mapping[str, tuple[str, bool]]) -> None:
        try:
            right = set(_earning_all(paper, {name: text for name, (text, is_sure) in answers.items() if is_sure}))
        except Refusal as refusal:
            right = set()
            self.report.warnings.append(refusal.at(whose(paper)).at(self.folder / MANIFEST).phrase)
        for name, (text, _) in answers.items():
            self.found[paper.id, name] = Reading(text, "accepted" if name in right else "review")

    def enter(self, readings: ClassReadings) -> None:
        """A student who handed anything in has a row for every answer, so that a lost page costs them nothing."""
        for key, reading in self.found.items():
            if key not in readings or (key in self.renewed and readings[key].state != "confirmed"):
                readings[key] = reading
        for paper in self.manifest.students:
            pages = self.sheets.get(paper.id, ())
            for place, page in enumerate(pages, 1):
                keys = [(paper.id, box.answer) for box in page.boxes]
                for key in keys if paper.id in self.present else ():
                    readings.setdefault(key, Reading("", "review"))
                is_typed = all(key in readings and readings[key].state == "confirmed" for key in keys)
                if not is_typed and all(copy.page != page.number for copy in self.copies[paper.id]):
                    self.report.missing.append(whose(paper, place * (len(pages) > 1)))
        self.report.accepted = sum(reading.state == "accepted" for reading in readings.values())
        self.report.waiting = sum(reading.state == "review" for reading in readings.values())


def _earning_all(paper: Paper, cells: Mapping[str, str]) -> Iterator[str]:
    """Follow-through does not count: it rests on a wrong reading that the teacher may yet correct."""
    for number, entry in enumerate(paper.problems, 1):
        prefix = f"{number}."
        own = {name.removeprefix(prefix): text for name, text in cells.items() if text and name.startswith(prefix)}
        if not own:
            continue
        solved = entry.solved()
        # Working out why an answer is wrong takes longer than reading its sheet.
        own = {name: text for name, text in own.items() if not _is_wrong_value(text, name, solved, entry)}
        marks = mark_problem(solved, own, entry.tolerance, entry.choices, points=entry.points)
        yield from (prefix + name for name, mark in marks.items() if mark.status == "correct")


def _is_wrong_value(text: str, name: str, solved: SolvedProblem, entry: RecordedProblem) -> bool:
    if name not in solved.answers or name in entry.choices:
        return False
    try:
        return not any(
            entry.tolerance.accepts(solved.answers[name], one) for one in values_in(text, solved.answers[name])
        )
    except Refusal:
        return True
