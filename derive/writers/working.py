"""How the steps of a solution save paper: short lines stand side by side, and a figure beside the working."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from derive.document import tree
from derive.latex_maths.parse import parse
from derive.writers.breaking import EQUATION_INDENT, break_chain
from derive.writers.heights import beside_widths, figure_size, height
from derive.writers.maths.widths import maths_width

_WIDEST_PIECE = 18.0

Shown = tree.Figure | tree.Picture
Placer = Callable[[tuple[tree.Block, ...], Shown], list[tree.Block]]


def tightened(blocks: Sequence[tree.Block], width: float, beside: Placer) -> Iterator[tree.Block]:
    """`beside` sets a figure next to as many of some blocks as suit it, or else after them all."""
    for block in _flanked(blocks, beside, width):
        if isinstance(block, tree.Beside):
            text = beside_widths(block, width)[0]
            yield replace(block, blocks=tuple(_side_by_side(each, text) for each in block.blocks))
        else:
            yield _side_by_side(block, width)


def _side_by_side(step: tree.Block, width: float) -> tree.Block:
    """A step's equations that follow each other share a line while they fit it with room to spare."""
    if not isinstance(step, tree.StepGroup):
        return step
    result: list[tree.Block] = []
    for block in step.blocks:
        last = result[-1] if result else None
        if isinstance(last, tree.Equation) and isinstance(block, tree.Equation) and not (last.number or block.number):
            both = (*last.pieces[:-1], rf"{last.pieces[-1]},\qquad {block.pieces[0]}", *block.pieces[1:])
            first, *more = break_chain(both, width - EQUATION_INDENT)
            if not (more or first.lines[1:] or first.tight):
                result[-1] = tree.Equation(both)
                continue
        result.append(block)
    return tree.StepGroup(tuple(result))


def _flanked(blocks: Sequence[tree.Block], beside: Placer, width: float) -> list[tree.Block]:
    """The figure that ends a step is offered the place beside it and those that follow, up to the next figure.

    If they are shorter than it, those before it under the same heading join them.
    """
    done: list[tree.Block] = []
    at = 0
    while at < len(blocks):
        step, start = blocks[at], at + 1
        at = start
        if not (isinstance(step, tree.StepGroup) and (figure := _closing_figure(step))):
            done.append(step)
            continue
        while at < len(blocks) and _is_working(blocks[at]):
            at += 1
        while isinstance(blocks[at - 1], tree.Heading):
            at -= 1
        run, kept = [tree.StepGroup(step.blocks[:-1]), *blocks[start:at]], len(done)
        while kept and height(run, width) < figure_size(figure)[1] and _is_working_step(done[kept - 1]):
            kept -= 1
            run.insert(0, done[kept])
        first, *rest = beside(tuple(run), figure)
        if not isinstance(first, tree.Beside):
            done += (step, *blocks[start:at])
        elif isinstance(heading := first.blocks[-1], tree.Heading):
            done[kept:] = (replace(first, blocks=first.blocks[:-1]), heading, *rest)
        else:
            done[kept:] = (first, *rest)
    return done


def _closing_figure(step: tree.StepGroup) -> Shown | None:
    """Its one figure, if that comes last and the working before it is narrow."""
    figures = _figures(step.blocks)
    return figures[0] if figures and figures == [*step.blocks[1:][-1:]] and _is_narrow(step) else None


def _figures(blocks: Iterable[tree.Block]) -> list[Shown]:
    return [block for block in blocks if isinstance(block, Shown)]


def _is_narrow(step: tree.StepGroup) -> bool:
    """Whether its chains can break at their signs of equality alone, beside any figure."""
    pieces = (piece for block in step.blocks if isinstance(block, tree.Equation) for piece in block.pieces)
    return all(maths_width(parse(piece)) <= _WIDEST_PIECE for piece in pieces)


def _is_working_step(block: tree.Block) -> bool:
    return isinstance(block, tree.StepGroup) and not _figures(block.blocks) and _is_narrow(block)


def _is_working(block: tree.Block) -> bool:
    return _is_working_step(block) or (isinstance(block, tree.Heading) and block.level == 3)
