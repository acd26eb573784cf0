"""200 Moodle variants with figures, against one pdflatex pass over a paper or solution of the same exam.

Run as `python benchmarks/moodle.py [EXERCISE...]`. Both are whole processes, timed in CPU seconds in one run.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

VARIANTS = 200
BASELINE_STUDENTS = 4
TARGET_FILES = 8
EXERCISES = ("porter-speed-range",)


def cpu_seconds(command: Sequence[str], folder: Path) -> float:
    before = os.times()
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def measure(exercise: str, folder: Path) -> str:
    (folder / "exam.toml").write_text(f'title = "Bank"\n[[problems]]\nexercise = "{exercise}"\npoints = 10\n')

    def exam(count: int, format: str) -> float:
        options = ["--variants", str(count), "--format", format, "--out", format]
        return cpu_seconds([sys.executable, "-m", "derive", "exam", "exam.toml", *options], folder)

    exam(BASELINE_STUDENTS, "tex")
    sources = sorted(folder.glob("tex/*/*.tex"))
    baseline = sum(cpu_seconds(["pdflatex", "-interaction=batchmode", str(path)], folder) for path in sources)
    baseline /= len(sources)
    seconds, bank = exam(VARIANTS, "moodle"), (folder / "moodle/moodle.xml").read_bytes()
    return (
        f"{exercise}: {seconds:.1f} s, the time of {seconds / baseline:.1f} pdflatex files (target {TARGET_FILES}); "
        f"{len(bank) / 1e6:.1f} MB with {bank.count(b'<file ')} figures"
    )


def main(exercises: Sequence[str] = EXERCISES) -> None:
    print(f"{VARIANTS} Moodle variants of one exercise")
    for exercise in exercises:
        with tempfile.TemporaryDirectory() as folder:
            print(f"  {measure(exercise, Path(folder))}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or EXERCISES)
