"""`derive scan` on filled and spoilt answer sheets: what it accepts, and what that costs.

uv run --with mlxtend python -m benchmarks.scanning
"""

from __future__ import annotations

import csv
import io
import math
import re
import shutil
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import click
import cv2
import numpy as np
import pypdfium2
from PIL import Image

from benchmarks.hands import Hand, Use, font_hands, mnist_hand
from benchmarks.near_misses import as_written, near_miss
from benchmarks.processes import Cost, cost_of
from derive.classroom.answers.tolerance import Tolerance
from derive.classroom.answers.typed import readings
from derive.classroom.exams.manifest import read_manifest
from derive.classroom.marking.readings import load_readings
from derive.errors import Refusal
from derive.solution.answer import ComputedAnswer
from tests.scanning.filling import PENS, copied, filled_paper, photographed

DERIVE = (sys.executable, "-m", "derive")
CLASS = 45
_GO_BETWEEN = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
_KEY_NUMBER = re.compile(r"-?\d[\d.]*(?:e[-+]?\d+)?")

Cells = dict[str, dict[str, str]]
Asked = Mapping[tuple[str, str], tuple[ComputedAnswer, Tolerance]]


@dataclass(frozen=True)
class Trial:
    """`accepted` has what was written and what was read."""

    answers: int
    accepted: list[tuple[str, str]]
    cost: Cost

    @property
    def misread(self) -> int:
        return sum(written.replace(",", ".") != read for written, read in self.accepted)


def right_cells(folder: Path, random: np.random.Generator) -> Cells:
    """The key, as a student would round it."""
    with (folder / "key.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    return {
        row["id"]: {
            heading.split(" [")[0]: _KEY_NUMBER.sub(lambda match: as_written(float(match[0]), random), cell.lstrip("'"))
            for heading, cell in row.items()
            if heading[0].isdigit() and cell
        }
        for row in rows
    }


def near_misses(folder: Path, asked: Asked, random: np.random.Generator) -> Cells:
    """One slip in each answer. A slip that stays within the tolerance is drawn again."""

    def slipped(cell: str, answer: ComputedAnswer, tolerance: Tolerance) -> str:
        parts = re.split("( @ |; )", cell)
        while True:
            place = 2 * random.integers(len(parts) // 2 + 1)
            text = "".join(near_miss(part, random) if index == place else part for index, part in enumerate(parts))
            with suppress(Refusal):
                if any(tolerance.accepts(answer, value) for value in readings(text, answer)):
                    continue
            return text

    right = right_cells(folder, random)
    return {id: {name: slipped(cell, *asked[id, name]) for name, cell in own.items()} for id, own in right.items()}


def pile(folder: Path, cells: Cells, hands: Sequence[Hand], device: str, random: np.random.Generator) -> list[Path]:
    """A copier's one PDF, with every other page in pure black and white; or a phone's photographs."""
    document, paths = pypdfium2.PdfDocument.new(), []
    for number, id in enumerate(random.permutation(list(cells))):
        manner = {"hand": hands[random.integers(len(hands))], "pen": random.choice(list(PENS)), "crowded": True}
        for page in filled_paper(folder, id, cells[id], seed=random.integers(2**32), **manner):
            if device == "phone":
                paths.append(folder / f"photo-{len(paths)}.jpg")
                Image.fromarray(photographed(page, random)).save(paths[-1], quality=80)
            else:
                image = Image.fromarray(copied(page, random, black_and_white=bool(number % 2)))
                image = image.convert("1", dither=Image.Dither.NONE) if number % 2 else image
                image.save(file := io.BytesIO(), "PDF", resolution=200)
                document.import_pages(pypdfium2.PdfDocument(file.getvalue()))
    if not paths:
        document.save(folder / "pile.pdf")
    return paths or [folder / "pile.pdf"]


def scanning_cost(folder: Path, files: Sequence[Path]) -> Cost:
    """A child's peak memory starts at its parent's, so a small process stands between this one and derive."""
    cost = cost_of([sys.executable, "-c", _GO_BETWEEN, *DERIVE, "scan", str(folder), *map(str, files)], folder.parent)
    return replace(cost, megabytes=int(cost.printed) * (1 if sys.platform == "darwin" else 1024) / 1e6)


def trial(exam: Path, cells: Cells, hands: Sequence[Hand], device: str, random: np.random.Generator) -> Trial:
    folder = Path(shutil.copytree(exam, exam.with_name("scanned")))
    cost = scanning_cost(folder, pile(folder, cells, hands, device, random))
    rows = load_readings(folder, read_manifest(folder).students)
    shutil.rmtree(folder)
    accepted = [(cells[id].get(name, ""), one.read) for (id, name), one in rows.items() if one.state == "accepted"]
    return Trial(sum(map(len, cells.values())), accepted, cost)


def accuracy(exam: Path, hands: Mapping[str, Sequence[Hand]], wrong: int, seed: int) -> None:
    asked = {
        (paper.id, f"{number}.{name}"): (answer, entry.tolerance)
        for paper in read_manifest(exam).students
        for number, entry in enumerate(paper.problems, 1)
        for name, answer in entry.solved().answers.items()
    }
    print(f"| Writing | Device | Right accepted | Of those, misread | Wrong accepted | CPU for {CLASS} | Memory |")
    print("|---|---|---|---|---|---|---|")
    for number, (name, device) in enumerate(product(hands, ("copier", "phone"))):
        random = np.random.default_rng([seed, number])
        right, misses = trial(exam, right_cells(exam, random), hands[name], device, random), []
        while (wanted := wrong - sum(one.answers for one in misses)) > 0:
            papers = list(near_misses(exam, asked, random).items())[: math.ceil(wanted * CLASS / right.answers)]
            misses.append(trial(exam, dict(papers), hands[name], device, random))
        passed = [f"{written} as {read}" for one in misses for written, read in one.accepted]
        cells = (
            f"{100 * len(right.accepted) / right.answers:.1f} % of {right.answers}",
            str(right.misread),
            f"{len(passed)} of {sum(one.answers for one in misses):,}" + f" ({', '.join(passed)})" * bool(passed),
            f"{right.cost.cpu:.0f} s",
            f"{right.cost.megabytes:.0f} MB",
        )
        print(f"| {name} | {device} | {' | '.join(cells)} |", flush=True)


def large_pile(exam: Path, hands: Sequence[Hand], random: np.random.Generator) -> None:
    """The class's pile ten times over. Every page is read and marked, as if it were new."""
    (path,), document = pile(exam, right_cells(exam, random), hands, "copier", random), pypdfium2.PdfDocument.new()
    for _ in range(10):
        document.import_pages(pypdfium2.PdfDocument(path))
    document.save(large := exam / "large.pdf")
    cost = scanning_cost(exam, [large])
    size = large.stat().st_size / 1e6
    print(f"\n{len(document)} pages in a PDF of {size:.0f} MB: {cost.cpu:.0f} s of CPU, {cost.megabytes:.0f} MB")


@click.command()
@click.option("--fonts", type=click.Path(path_type=Path), default="/usr/share/fonts", help="Where the fonts are.")
@click.option("--use", type=click.Choice(["report", "tuning"]), default="report", help="Which digits and fonts.")
@click.option("--only", type=click.Choice(["MNIST", "Fonts", "large"]), help="One part of the benchmark.")
@click.option("--wrong", default=2000, help="Wrong answers for each kind of writing and device.")
@click.option("--seed", default=0)
def main(fonts: Path, use: Use, only: str | None, wrong: int, seed: int) -> None:
    cv2.setNumThreads(1)
    hands = {"MNIST": [mnist_hand(use)], "Fonts": font_hands(fonts, use)}
    with tempfile.TemporaryDirectory() as work:
        exam = Path(work) / "exam"
        cost_of(
            [*DERIVE, "exam", "midterm", "--variants", str(CLASS), "--format", "pdf", "--out", str(exam)], exam.parent
        )
        if only != "large":
            accuracy(exam, {only: hands[only]} if only else hands, wrong, seed)
        if only in (None, "large"):
            large_pile(exam, hands["Fonts"], np.random.default_rng(seed))


if __name__ == "__main__":
    main()
