"""What the figures must know of a solved governor: its positions, its linkage, and how its loads are stated."""

from __future__ import annotations

from dataclasses import dataclass

from derive.figures.scene import Scene
from derive.solution.view import View
from derive.text.inline import Inlines

# A scene and its caption.
Drawn = tuple[Scene, Inlines]
# A position, as the prefix of its quantities' names.
HERE, INNER, OUTER = "", "min_", "max_"
ENDS = (INNER, OUTER)
BALL = 2.6  # its radius on the page, in millimetres


def arm_angle(at: str) -> str:
    return f"{at}angle" if at else "arm_angle"


def stated(view: View, name: str) -> Inlines:
    """A dimension on the question's drawing: with its value if that is among the data."""
    return view.equality(name) if view.is_given(name) and name not in view.asked else (view.symbol(name),)


def load(view: View, mass: str) -> str:
    """The name under which the problem has the ball or the sleeve: its mass, or its weight."""
    has_mass = view.is_given("ball_mass") or view.is_given("sleeve_mass")
    return mass.replace("mass", "weight") if view.mentions("ball_weight", "sleeve_weight") and not has_mass else mass


def weight(view: View, mass: str) -> str:
    """The LaTeX of a weight as the problem writes it: G, or mg."""
    name = load(view, mass)
    return rf"{view.latex(name)}\,{view.latex('gravity')}" if name == mass else view.latex(name)


@dataclass(frozen=True)
class Linkage:
    """`mirrored` lower links are the arms' mirror image, and a `bare` sleeve has no load.

    Proell's extension is `upright` at one position.
    """

    kind: str
    has_links: bool
    mirrored: bool
    bare: bool
    upright: str

    def is_tilted(self, at: str) -> bool:
        return self.kind == "proell" and at != self.upright

    def size(self, name: str) -> str:
        """The name that holds a length of the linkage."""
        return name.replace("lower", "upper") if self.mirrored else name

    def lower_angle(self, at: str) -> str:
        return arm_angle(at) if self.mirrored else f"{at}lower_angle"


def linkage_of(view: View) -> Linkage:
    kind, upright = view["kind"], INNER if view.is_declared("min_angle") else HERE
    has_links = kind in ("porter", "proell")
    mirrored = has_links and not view.is_declared(f"{upright}lower_angle")
    return Linkage(kind, has_links, mirrored, view.get(load(view, "sleeve_mass")) == 0, upright)
