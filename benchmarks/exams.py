"""The cost of `derive exam midterm`, against one pdflatex pass over each .tex file that the same exam writes.

    uv run python -m benchmarks.exams [--quick]

Every figure is of a whole process and its children, so start-up counts. It needs pdflatex and a POSIX system.
"""

from __future__ import annotations

import hashlib
import os
import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.processes import Cost, cost_of
from derive.classroom.exams.exam_file import find_exam

CLASS, COURSE, UNIVERSITY = 30, 300, 3000
MOODLE_VARIANTS = 200
# The command line, with a clock round each call of the PDF engine.
_CLOCKED = """
import atexit, sys, time
from derive.cli import main
from derive.writers import typst_engine

spent, inner = [0.0], typst_engine._compile

def clocked(*arguments, **options):
    start = time.process_time()
    try:
        return inner(*arguments, **options)
    finally:
        spent[0] += time.process_time() - start

typst_engine._compile = clocked
atexit.register(lambda: print(spent[0]))
main()
"""


def exam(folder: Path, out: str, students: int, formats: str, *options: str, name: str = "midterm") -> Cost:
    arguments = ["exam", name, "--variants", str(students), "--format", formats, "--out", out, *options]
    return cost_of([sys.executable, "-c", _CLOCKED, *arguments], folder)


def baseline(folder: Path) -> float:
    """CPU seconds for one student's two files, over a whole class."""
    exam(folder, "sources", CLASS, "tex")
    sources = sorted((folder / "sources").rglob("*.tex"))
    passes = (cost_of(["pdflatex", "-interaction=batchmode", "-jobname=pass", str(path)], folder) for path in sources)
    return sum(each.cpu for each in passes) / CLASS


def digest(folder: Path) -> dict[Path, bytes]:
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder): hashlib.sha256(path.read_bytes()).digest() for path in files}


def report(job: str, cost: Cost, measured: str, target: str, is_met: bool) -> None:
    verdict = "met" if is_met else "missed"
    print(f"| {job} | {cost.cpu:.1f} s | {cost.megabytes:.0f} MB | {measured} | {target}: {verdict} |", flush=True)


def against(cost: Cost, seconds: float) -> str:
    return f"1/{seconds / cost.cpu:.1f} of the baseline; {float(cost.printed) / cost.cpu:.0%} inside Typst"


def main(arguments: Sequence[str] = ()) -> None:
    """With `--quick`, the class of 3,000 is left out."""
    if not shutil.which("pdflatex"):
        raise SystemExit("The baseline needs pdflatex.")
    with tempfile.TemporaryDirectory(prefix="derive-benchmark-") as name:
        folder = Path(name)
        exam(folder, "warm", 2, "pdf,tex,moodle", "--jobs", "2")
        student = baseline(folder)
        print(f"Baseline: {student / 2:.2f} CPU s a file, over {2 * CLASS} files; larger classes in proportion.\n")
        print("| Job | CPU time | Largest process | Measured | Target |\n|---|---|---|---|---|")

        small = exam(folder, "class", CLASS, "pdf")
        report(f"{CLASS} students", small, against(small, CLASS * student), "1/10", 10 * small.cpu <= CLASS * student)

        one = exam(folder, "one", COURSE, "pdf", "--jobs", "1")
        is_met = 15 * one.cpu <= COURSE * student and one.megabytes < 400
        report(f"{COURSE} students, `--jobs 1`", one, against(one, COURSE * student), "1/15, 400 MB", is_met)

        jobs = max(os.cpu_count() or 1, 2)
        many = exam(folder, "many", COURSE, "pdf", "--jobs", str(jobs))
        is_same = digest(folder / "one") == digest(folder / "many")
        measured = f"{one.wall / many.wall:.1f} times as fast by the clock; {'the same' if is_same else 'OTHER'} bytes"
        report(
            f"{COURSE} students, `--jobs {jobs}`",
            many,
            measured,
            "faster, same bytes",
            is_same and many.wall < one.wall,
        )

        if "--quick" not in arguments:
            large = exam(folder, "large", UNIVERSITY, "pdf", "--jobs", "1")
            is_met = large.cpu <= 11 * one.cpu and large.megabytes < 1000
            measured = f"{large.cpu / one.cpu:.1f} times the time of {COURSE}"
            report(f"{UNIVERSITY:,} students, `--jobs 1`", large, measured, "11 times, 1 GB", is_met)

        for problem in find_exam("midterm").problems:
            (exercise,) = problem.exercises
            bank = exam(folder, exercise, MOODLE_VARIANTS, "moodle", name=exercise)
            files = bank.cpu / (student / 2)
            report(
                f"{MOODLE_VARIANTS} Moodle variants of `{exercise}`",
                bank,
                f"{files:.1f} baseline files",
                "8",
                files <= 8,
            )


if __name__ == "__main__":
    main(sys.argv[1:])
