"""What many tests share: the worked cases, and an independent reading of a solution's printed lines."""

import cmath
import json
import math
import re
import tomllib
from decimal import Decimal
from functools import cache
from pathlib import Path

from derive.authoring.soundness import shared_catalogues
from derive.document.tree import Equation, Figure, Heading, Items, Note, Paragraph, StepGroup, Table
from derive.figures.checks import faults as scene_faults
from derive.latex_maths.parse import parse as parse_maths
from derive.layout.solution import solution_blocks
from derive.problems.library import entries
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from derive.quantities.units import unit
from derive.solution.as_json import as_json
from derive.text.inline import Math
from derive.topics import all_models

CASES = Path(__file__).parent / "cases"
CALCULATOR = {
    name: getattr(math, name) for name in ["pi", "sqrt", "exp", "sin", "cos", "tan", "asin", "acos", "atan", "atan2"]
}
CALCULATOR |= {"deg": math.pi / 180, "ln": math.log, "abs": abs, "min": min, "max": max, "arg": cmath.phase}
CALCULATOR |= {"conj": lambda z: z.conjugate(), "re": lambda z: z.real, "im": lambda z: z.imag, "__builtins__": {}}
CALCULATOR["polar"] = lambda size, angle: size * cmath.exp(1j * math.radians(angle))


@cache
def expectations():
    return {
        f"{path.parent.name}/{name}": expected
        for path in sorted(CASES.glob("*/expected.json"))
        for name, expected in json.loads(path.read_text(encoding="utf-8")).items()
    }


@cache
def catalogues():
    """Each topic's catalogue, and each shared file's, by the name of its folder."""
    own = {model.name.partition(".")[0]: model.catalogue for model in all_models()}
    return [*own.items(), *((catalogue.name, catalogue) for catalogue in shared_catalogues())]


def case(name):
    return tomllib.loads((CASES / f"{name}.toml").read_text(encoding="utf-8"))


def solved(model, find, **given):
    return solve_problem(problem_from({"model": model, "find": find, "given": given}))


def si_values(answer):
    """The numbers of an answer in JSON form."""
    turn = cmath.exp(1j * math.radians(answer.get("angle_deg", 0)))
    values = answer["value"] if isinstance(answer["value"], list) else [answer["value"]]
    return [value * unit(answer.get("unit", "")).size * turn for value in values]


def same_answer(got, wanted, tolerance):
    if isinstance(wanted["value"], (bool, str)):
        return got["value"] == wanted["value"]
    own, other = unit(got.get("unit", "")), unit(wanted.get("unit", ""))
    ours, theirs = si_values(got), si_values(wanted)
    allowance = tolerance * max(map(abs, theirs), default=0) + 1e-7 * other.size
    close = len(ours) == len(theirs) and all(abs(a - b) <= allowance for a, b in zip(ours, theirs, strict=True))
    return close and own.dimension == other.dimension


def figures_of(number):
    """The significant figures of a printed number; a whole number's last zeros do not count."""
    digits = number.strip().partition("e")[0].lstrip("-")
    return len((digits.replace(".", "") if "." in digits else digits.rstrip("0")).lstrip("0"))


def _reproduces(keys, shown, approximate):
    typed = eval(keys, CALCULATOR)
    size, *angle = (Decimal(part) for part in shown.split("@"))
    slack = max(1.000001 * 10.0 ** size.as_tuple().exponent, approximate * 0.01 * abs(float(size)))
    if abs((abs(typed) if angle else typed) - float(size)) > slack:
        return False
    if not angle or not size:
        return True
    turned = math.degrees(cmath.phase(typed / CALCULATOR["polar"](1, float(angle[0]))))
    return abs(turned) <= max(1.000001 * 10.0 ** angle[0].as_tuple().exponent, approximate)


def line_faults(result):
    """Where a solution, in JSON form, has a line that a calculator does not reproduce."""
    faults, yielded = [], set()
    for step in result["steps"]:
        page = " ".join(step["latex"]).replace("{,}", ".")
        for line in step["calculator"]:
            if not _reproduces(line["keys"], line["shown"], line.get("approximate", False)):
                faults.append(f"{line['keys']} is not {line['shown']}")
            if line.get("approximate") and r"\approx" not in page:
                faults.append(f"{line['keys']} has no ≈")
            digits = re.findall(r"\d+\.\d+", line["keys"] + " " + line["shown"])
            faults += [f"{number} is not printed in {page}" for number in digits if number not in page]
            if "answer" in line:
                size, _, angle = line["shown"].partition("@")
                shown = {"value": float(size), "angle_deg": float(angle or 0), "unit": line.get("unit", "")}
                if same_answer(shown, result["answers"][line["answer"]], 2e-3 if figures_of(size) > 3 else 0.015):
                    yielded.add(line["answer"])
    numbers = [
        name for name, answer in result["answers"].items() if isinstance(answer.get("value"), float) and answer["value"]
    ]
    return faults + [f"no line yields {name}" for name in numbers if name not in yielded]


def flattened(blocks):
    for block in blocks:
        yield from flattened(block.blocks) if isinstance(block, StepGroup) else [block]


def _maths_in(content):
    for item in content:
        if isinstance(item, Math):
            yield item.latex
        elif not isinstance(item, str):
            yield from _maths_in(item.content)


def page_faults(blocks):
    """Figures with colliding labels. Maths that the writers would refuse raises its refusal."""
    faults = []
    for block in flattened(blocks):
        texts = []
        if isinstance(block, Figure):
            faults += scene_faults(block.scene)
            texts = [block.caption]
        elif isinstance(block, Equation):
            texts = [[Math(piece) for piece in block.pieces]]
        elif isinstance(block, Table):
            texts = [cell for row in (block.header, *block.rows) for cell in row]
        elif isinstance(block, Items):
            texts = [text for _, text in block.items]
        elif isinstance(block, (Paragraph, Heading, Note)):
            texts = [block.content]
        for latex in (latex for text in texts for latex in _maths_in(text)):
            parse_maths(latex)
    return faults


def numerical_entries():
    """The library's exercises that ask for numbers. Those in letters are tried in `tests/letters`."""
    return [entry for entry in entries() if not entry.name.endswith("-in-letters") and is_calculated(entry)]


def is_calculated(entry):
    """Whether it has something to find, and not only questions to explain, derive or sketch."""
    table = tomllib.loads(entry.path.read_text(encoding="utf-8"))
    return any("find" in each for each in (table, *table.get("parts", ())))


def solution_faults(solution, language="en", figures=True):
    """All that can be checked of a written solution and its question without knowing the right answer."""
    written = solution.write_up(language, figures)
    faults = line_faults(as_json(solution.problem.model, written))
    faults += [f"{path} is on the paper only by its raw name" for path in written.unworded]
    return faults + page_faults([*solution_blocks(written), *solution.question(language, figures)])
