"""A write-up as `derive solve --json` prints it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from derive.document.tree import Block, BlockList, Equation, Paragraph, Table
from derive.solution.chains import WrittenStep
from derive.solution.texts import led_by
from derive.solution.write_up import WriteUp
from derive.text.inline import Inlines, Math, source
from derive.text.phrases import maths_text


def as_json(model: str, written: WriteUp, notes: Iterable[Inlines] = ()) -> dict[str, Any]:
    """A question with written options has its right letter for an answer; one that the teacher marks has none."""
    answers = {name: answer.json(written.language) for name, answer in written.answers.items()}
    for name, assumed in written.assumptions.items():
        answers[name]["assumptions"] = [source(each).strip("$") for each in assumed]
    answers |= {name: {"value": letter} for name, letter in written.chosen.items()}
    return {
        "model": model,
        "answers": {name: answers[name] for name in written.letters if name in answers},
        "steps": [
            _step(step) for step in (*written.steps, WrittenStep(written.remark)) if step.blocks or step.calculator
        ],
        "warnings": [source(warning) for warning in written.warnings],
        "notes": [source(note) for note in notes],
    } | ({"table": written.sweep.json()} if written.sweep else {})


def _step(step: WrittenStep) -> dict[str, Any]:
    """A table is one LaTeX array."""
    texts, latex = [], []
    for block in _flattened(step.blocks):
        if isinstance(block, Paragraph):
            texts.append(source(block.content))
            latex += [item.latex for item in block.content if isinstance(item, Math) and "=" in item.latex]
        elif isinstance(block, Equation):
            latex.append(" ".join(block.pieces))
        elif isinstance(block, Table):
            rows = (" & ".join(map(_cell_latex, row)) for row in (block.header, *block.rows) if row)
            latex.append(rf"\begin{{array}}{{{block.align}}}" + r" \\ ".join(rows) + r"\end{array}")
    calculator = [{key: value for key, value in vars(line).items() if value} for line in step.calculator]
    return {"text": " ".join(texts), "latex": latex, "calculator": calculator}


def _flattened(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        if isinstance(block, BlockList):
            for marker, inner in block.items:
                yield from _flattened(led_by((marker or "•",), inner))
        else:
            yield block


def _cell_latex(content: Inlines) -> str:
    return "".join(item.latex if isinstance(item, Math) else maths_text(source((item,))) for item in content)
