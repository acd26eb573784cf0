"""What the figures share."""

from __future__ import annotations

from typing import TYPE_CHECKING

from derive.figures.scene import Scene
from derive.text.inline import Inlines
from derive.topics.governor.positions import Governor

if TYPE_CHECKING:
    from derive.solution.view import View

# A scene and its caption.
Drawn = tuple[Scene, Inlines]


def weight(governor: Governor, view: View, mass: str) -> str:
    """The LaTeX of a weight as the problem writes it: G, or mg."""
    symbol = view.latex(governor.load(mass))
    return symbol if governor.in_weights else rf"{symbol}\,{view.latex('gravity')}"
