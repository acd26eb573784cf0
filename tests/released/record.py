"""Records what release 9abf069 draws, answers and marks, in `recorded/`.

Run it with that commit and no other, from a checkout of it in which `uv sync` has been run:

    .venv/bin/python PATH/TO/tests/released/record.py

Its imports are that commit's, and must not follow later renames.

The records change only when this script or `models/` gains something. Where a later version differs, either mend it
or, if the release was wrong, say so in the test.
"""

# ruff: noqa: I001
import csv
import json
import lzma
import shutil
import subprocess
import sys
import tempfile
import tomllib
from dataclasses import replace
from pathlib import Path

import derive
from derive.classroom.choices import lettered
from derive.classroom.manifest import read_manifest
from derive.classroom.marking import mark_problem
from derive.problems.library import LIBRARY
from derive.problems.problem import problem_from
from derive.topics import all_models

sys.path.insert(0, str(Path(__file__).parent))
from records import MODELS, RECORDED, TOPICS, doubling_model, outcome

RELEASE = Path(derive.__file__).parents[1]
# A student's wrong value is the right one times this, which is well outside the tolerance.
ASTRAY = 1.13


def run(*arguments):
    command = [sys.executable, "-m", "derive", *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, cwd=RELEASE).stdout


def write_table(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def cell(answer, value):
    """As a student would type it: to five figures, in the answer's unit."""
    value = replace(answer, si=value).value
    if isinstance(value, complex):
        polar = replace(answer, si=value * answer.unit.size).json()
        return f"{polar['value']:.5g} @ {polar['angle_deg']:.2f}"
    if isinstance(value, list):
        return "; ".join(f"{item:.5g}" for item in value) or "none"
    return f"{value:.5g}" if isinstance(value, float) else str(value).lower()


def astray(solved):
    """Each numerical answer, with a wrong value for it."""
    for name, answer in solved.answers.items():
        if isinstance(answer.si, (float, complex)) and answer.si:
            yield name, answer.si * ASTRAY
        elif isinstance(answer.si, tuple) and any(answer.si):
            yield name, tuple(item * ASTRAY for item in answer.si)


def attempts(solved):
    """Each answer alone, right and as each slip leaves it; and each wrong one with each answer that it moves.

    The answer to be marked comes last.
    """
    right = {name: answer.si for name, answer in solved.answers.items()}
    yield from ({name: value} for name, value in right.items())
    for _, wrong in solved.slips():
        yield from ({name: value} for name, value in wrong.items())
    for name, value in astray(solved):
        yield {name: value}
        for other, moved in solved.replayed(own={name: value}).items():
            if other != name and cell(solved.answers[other], moved) != cell(solved.answers[other], right[other]):
                yield {name: value, other: moved}


def attempt_rows(entry):
    solved = entry.solved()
    for values in attempts(solved):
        cells = {name: cell(solved.answers[name], value) for name, value in values.items()}
        *earlier, (name, text) = cells.items()
        mark = mark_problem(solved, cells, entry.tolerance)[name]
        yield entry.exercise, name, text, *(earlier[0] if earlier else ("", "")), mark.status, mark.slip


def script(entry, turn):
    """A whole problem's cells: in turn right, gone on from a wrong value, slipped, and wrong with a blank."""
    solved = entry.solved()
    if entry.choices:
        letters = {name: lettered(options) for name, options in entry.choices.items()}
        return {name: own[(turn + place) % len(own)][0] for place, (name, own) in enumerate(letters.items())}
    values = {name: answer.si for name, answer in solved.answers.items()}
    wrong, slips = list(astray(solved)), solved.slips()
    if turn % 4 == 1 and wrong:
        values |= solved.replayed(own=dict(wrong[:1])) | dict(wrong[:1])
    elif turn % 4 == 2 and slips:
        values |= slips[turn % len(slips)][1]
    elif turn % 4 == 3:
        values = dict(list(values.items())[1:]) | dict(wrong[-1:])
    return {name: cell(solved.answers[name], value) for name, value in values.items()}


def record_exam(topic, exercises, work):
    """Every exercise is set once, and every fourth again as multiple choice."""
    language = ("en", "es")[TOPICS.index(topic) % 2]
    problems = [f'{{ exercise = "{name}" }}' for name in exercises]
    problems += [f'{{ exercise = "{name}", choices = 4, points = 6 }}' for name in exercises[::4]]
    (work / "exam.toml").write_text(f'title = "{topic}"\nseed = 2026\nproblems = [{", ".join(problems)}]\n')
    out, kept = work / topic, RECORDED / topic
    run("exam", work / "exam.toml", "--variants", 2, "--lang", language, "--format", "xlsx", "--out", out)
    kept.mkdir(parents=True, exist_ok=True)
    (kept / "manifest.json.xz").write_bytes(lzma.compress((out / "manifest.json").read_bytes()))

    first, second = read_manifest(out).students
    heading = ("exercise", "answer", "typed", "earlier", "earlier_typed", "status", "slip")
    rows = (row for entry in first.problems if not entry.choices for row in attempt_rows(entry))
    write_table(kept / "attempts.csv", [heading, *dict.fromkeys(rows)])

    # The first student copies the key, and the second makes every kind of mistake.
    with (out / "key.csv").open(encoding="utf-8-sig", newline="") as file:
        text = file.read()
    columns, key, _ = csv.reader(text.splitlines(), delimiter=text[2])
    cells = {
        f"{number}.{name}": typed
        for number, entry in enumerate(second.problems, 1)
        for name, typed in script(entry, number).items()
    }
    own = [second.id, "", *(cells.get(column.partition(" [")[0], "") for column in columns[2:])]
    write_table(kept / "answers.csv", [columns, key, own])
    results = map(json.loads, run("grade", out, kept / "answers.csv", "--json", "--format", "tex").splitlines())
    rows = [("id", "answer", "status", "points", "slip")]
    for result in results:
        rows.append((result["id"], "total", "", f"{result['points']:.4f}", ""))
        for name, mark in result["answers"].items():
            rows.append((result["id"], name, mark["status"], f"{mark['points']:.4f}", mark.get("slip", "")))
    write_table(kept / "marks.csv", rows)


def own_problems():
    for model, problems in tomllib.loads((MODELS / "problems.toml").read_text(encoding="utf-8")).items():
        for name, problem in problems.items():
            yield f"{model}/{name}", outcome(MODELS / f"{model}.toml", problem.get("find", []), problem["given"])


def extension(model, work):
    """The numbers that a teacher's equations could name, and the first worked case that can ask for their doubles."""
    quantities = {name: model.catalogue.quantity(name) for name in model.quantities}
    units = {name: str(each.unit) for name, each in quantities.items() if each.form == "number"}
    path = work / "doubling.toml"
    path.write_text(doubling_model(model.name, units), encoding="utf-8")
    for case in sorted(RELEASE.glob("tests/cases/*/*.toml")):
        problem = problem_from(tomllib.loads(case.read_text(encoding="utf-8")))
        for part in (part for part in problem.parts if part.model == model.name and problem.decimal == "."):
            find = [f"twice_{name}" for name in part.find if name in units]
            if find and "answers" in (result := outcome(path, find, part.given)):
                return {"units": units, "given": part.given, "find": find, **result}
    print(f"No worked case extends {model.name}.")
    return None


def write_lines(path, table):
    """JSON with one line to an entry."""
    lines = (f"{json.dumps(name)}: {json.dumps(entry, ensure_ascii=False)}" for name, entry in table.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def main():
    commit = subprocess.run(["git", "rev-parse", "HEAD"], cwd=RELEASE, capture_output=True, text=True).stdout
    if not commit.startswith("9abf069"):
        sys.exit(f"The derive in {RELEASE} is not commit 9abf069.")
    with tempfile.TemporaryDirectory() as name:
        work = Path(shutil.copytree(MODELS, Path(name, "work")))
        for topic in sys.argv[1:] or TOPICS:
            library = sorted(path.stem for path in LIBRARY.glob(f"{topic}/*.toml"))
            record_exam(topic, library or sorted(path.name for path in work.glob("*-exercise.toml")), work)
        write_lines(RECORDED / "problems.json", dict(own_problems()))
        extensions = {model.name: extension(model, work) for model in all_models()}
        write_lines(RECORDED / "extensions.json", {name: each for name, each in extensions.items() if each})


if __name__ == "__main__":
    main()
