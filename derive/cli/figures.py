"""`derive solve -o` with an image's name: the figures by themselves."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

from derive.cli.options import say, tell
from derive.document.tree import Figure, Picture
from derive.errors import invalid, suggestion
from derive.layout.slides import named_figures
from derive.problems.solving import SolvedProblem
from derive.writers.images import image_as, to_png, to_svg
from derive.writers.save import save_file

_PPI = 300


def save_figures(problems: list[SolvedProblem], language: str, output: Path, only: str | None) -> None:
    """A single figure takes the output's name. Of several, each adds its own: `press-wheel.svg`."""
    every = [each for solved in problems for each in named_figures(solved, language)]
    if not (figures := [(name, figure) for name, figure in every if only in (None, name)]):
        hint = suggestion(only or "", dict(every))
        raise invalid(say("no_such_figure", name=only, hint=hint) if every else say("no_figures"), "figure")
    seen: Counter[str] = Counter()
    for name, figure in figures:
        seen[name] += 1
        tail = [name] * (len(figures) > 1 and not only) + [str(seen[name])] * (seen[name] > 1)
        path = output.with_stem("-".join((output.stem, *tail)))
        for warning in save_file(path, _image(figure, output.suffix.lower() == ".svg")):
            tell(say("warning", text=warning))
        tell(say("wrote", path=path))


def _image(figure: Figure | Picture, as_svg: bool) -> bytes:
    if isinstance(figure, Figure):
        return to_svg(figure.scene) if as_svg else to_png(figure.scene, _PPI)
    return image_as(figure.image, "svg" if as_svg else "png", _PPI)
