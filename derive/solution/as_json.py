"""A write-up as `derive solve --json` prints it."""

from __future__ import annotations

from typing import Any

from derive.document.tree import Equation, Paragraph, Table
from derive.solution.steps import Step
from derive.solution.write_up import WriteUp
from derive.text.inline import Inlines, Math, source
from derive.text.phrases import maths_text


def as_json(model: str, written: WriteUp) -> dict[str, Any]:
    return {
        "model": model,
        "answers": {name: answer.json() for name, answer in written.answers.items()},
        "steps": [_step(step) for step in written.steps],
        "warnings": [source(warning) for warning in written.warnings],
    }


def _step(step: Step) -> dict[str, Any]:
    """A table is one LaTeX array."""
    texts, latex = [], []
    for block in step.blocks:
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


def _cell_latex(content: Inlines) -> str:
    return "".join(item.latex if isinstance(item, Math) else maths_text(source((item,))) for item in content)
