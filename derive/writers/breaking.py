"""Where an equation chain breaks. It is decided here, from estimated widths, so every writer breaks alike."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from derive.latex_maths.nodes import (
    Boxed,
    Braced,
    Environment,
    Fenced,
    Fraction,
    Node,
    Nodes,
    Radical,
    Scripts,
    Space,
    Symbol,
)
from derive.latex_maths.parse import parse
from derive.latex_maths.symbols import SPACES
from derive.writers.maths.widths import is_sign, maths_width, role_of
from derive.writers.type_area import TEXT_WIDTH

EQUATION_INDENT = 1.5
LINE_WIDTH = TEXT_WIDTH - EQUATION_INDENT
# A display is never split across pages, so a longer chain becomes several displays.
_DISPLAY_LINES = 6
# Past this share of the room, the engine measures the display and shrinks it if it must.
_TIGHT = 0.88
_FULL = 0.99
_SMALLEST = 0.86
_NARROWEST = 8.0
_RELATION_GAP = 5 / 18
_QUAD = SPACES[r"\quad"]
_CONTINUED: Nodes = (_QUAD, Braced(()))


@dataclass(frozen=True)
class Display:
    """Lines that start one beneath the other. `lead` stands before the first; `width` is the estimate, in ems."""

    lead: Nodes
    lines: tuple[Nodes, ...]
    width: float
    room: float = LINE_WIDTH

    @property
    def tight(self) -> bool:
        return self.width > _TIGHT * self.room


def break_chain(pieces: tuple[str, ...], width: float = LINE_WIDTH) -> tuple[Display, ...]:
    """The chain in lines of at most `width` ems, as far as it can be broken. Mostly that is one display."""
    return tuple(replace(display, room=width) for display in _chain(pieces, width))


def _chain(pieces: tuple[str, ...], width: float) -> tuple[Display, ...]:
    parts = [nodes for piece in pieces if (nodes := parse(piece))]
    whole = tuple(node for part in parts for node in part)
    room = width * _FULL
    if (natural := maths_width(whole)) <= room:
        return (Display((), (whole,), natural),) if whole else ()

    first = _split(parts[0], "relation")
    lead, links = first[0], [*first[1:], *parts[1:]]
    indent = maths_width(lead)
    hanging = _filled(links, room - indent)
    if links and indent <= room / 2 and _widest(hanging) + indent <= room:
        return _displays(lead, hanging)
    stacked = [*_broken(lead, room), *((_QUAD, *line) for line in _filled(links, room - _QUAD.em))]
    return _displays(lead, hanging) if links and indent <= 3 else _displays((), stacked)


def has_room_for_number(pieces: tuple[str, ...], width: float = LINE_WIDTH) -> bool:
    """Whether the chain is one display that leaves the right margin free."""
    displays = break_chain(pieces, width)
    return len(displays) == 1 and displays[0].width <= min(_TIGHT * width, width - 3)


def _displays(lead: Nodes, lines: list[Nodes]) -> tuple[Display, ...]:
    indent = maths_width(lead)
    blank: Nodes = (Space(rf"\hspace{{{indent:.2f}em}}", indent),) if lead else ()
    chunks = [lines[start : start + _DISPLAY_LINES] for start in range(0, len(lines), _DISPLAY_LINES)]
    return tuple(
        Display(blank if index else lead, tuple(chunk), indent + _widest(chunk)) for index, chunk in enumerate(chunks)
    )


def _widest(lines: list[Nodes]) -> float:
    return max(map(maths_width, lines), default=0.0) + _RELATION_GAP


def _filled(links: list[Nodes], room: float) -> list[Nodes]:
    """Filled from the end, so that the result stays beside the numbers that give it."""
    room -= _RELATION_GAP
    lines: list[Nodes] = []
    is_open = False
    for link in reversed(links):
        if is_open and maths_width(link + lines[0]) <= room:
            lines[0] = link + lines[0]
        else:
            broken = _broken(link, room)
            lines[:0] = broken
            is_open = len(broken) == 1
    return lines


def _broken(nodes: Nodes, room: float) -> list[Nodes]:
    if maths_width(nodes) <= room:
        return [nodes]
    lines: list[Nodes] = []
    for term in _terms(nodes, room - 1.5 * _QUAD.em, ("relation", "sum", "product")):
        if lines and maths_width(lines[-1] + term) <= room:
            lines[-1] += term
        else:
            lines.append(_CONTINUED + term if lines else term)
    return lines


def _terms(nodes: Nodes, room: float, kinds: tuple[str, ...]) -> Iterator[Nodes]:
    """Stretches that fit, cut at the loosest kind of joint that will do."""
    if not kinds or maths_width(nodes) <= room:
        yield _folded(nodes, room)
        return
    if kinds[0] == "product":
        widest = _widest_node(nodes)
        fenced = nodes[widest]
        if isinstance(fenced, Fenced) and maths_width((fenced,)) > room / 2:
            inner = list(_terms(fenced.body, room / 2, ("relation", "sum")))
            if len(inner) > 1:
                yield (*nodes[:widest], Fenced(fenced.left, inner[0], ""))
                yield from inner[1:-1]
                yield (inner[-1][0], Fenced("", inner[-1][1:], fenced.right), *nodes[widest + 1 :])
                return
    for term in _split(nodes, kinds[0]):
        yield from _terms(term, room, kinds[1:])


def _folded(nodes: Nodes, room: float) -> Nodes:
    """With long sums set on several lines inside their fraction or root, where shrinking would make them too small."""
    if maths_width(nodes) * _SMALLEST <= room:
        return nodes
    widest = _widest_node(nodes)
    rest = maths_width(nodes[:widest] + nodes[widest + 1 :])
    return (*nodes[:widest], _folded_node(nodes[widest], max(room - rest, room / 2)), *nodes[widest + 1 :])


def _folded_node(node: Node, room: float) -> Node:
    if isinstance(node, Fraction):
        return replace(node, numerator=_stacked(node.numerator, room), denominator=_stacked(node.denominator, room))
    if isinstance(node, (Radical, Fenced, Boxed, Braced)):
        return replace(node, body=_stacked(node.body, room - 1))
    return replace(node, base=_folded_node(node.base, room - 1)) if isinstance(node, Scripts) else node


def _stacked(nodes: Nodes, room: float) -> Nodes:
    if not nodes or room < _NARROWEST:
        return nodes
    lines = _broken(nodes, room - 1)
    return lines[0] if len(lines) == 1 else (Environment("aligned", tuple(((), line) for line in lines)),)


def _widest_node(nodes: Nodes) -> int:
    return max(range(len(nodes)), key=lambda index: maths_width((nodes[index],)))


def _split(nodes: Nodes, kind: str, after_commas: bool = True) -> list[Nodes]:
    """Cut before each joint of this kind. Plain brackets shelter a relation, such as that of f(t = 0)."""
    parts: list[list[Node]] = [[]]
    depth, previous = 0, ""
    for node in nodes:
        role = role_of(node)
        listed = after_commas and kind == "sum" and previous == "punctuation" and not isinstance(node, Space)
        if parts[-1] and (listed or _is_joint(node, previous, kind)) and (depth <= 0 or kind != "relation"):
            parts.append([])
        parts[-1].append(node)
        depth += (role == "open") - (role == "close" and isinstance(node, Symbol) and node.character not in "!?")
        if not isinstance(node, Space):
            previous = role
    return [tuple(part) for part in parts]


def _is_joint(node: Node, previous: str, kind: str) -> bool:
    if kind == "relation":
        return role_of(node) == "relation" and previous != "relation"
    if not isinstance(node, Symbol) or is_sign(previous):
        return False
    return node.character in ("+−±∓" if kind == "sum" else "⋅×")


def is_short(nodes: Nodes) -> bool:
    """Whether this is inline maths that the engines could break, but that reads better whole, such as m = 5 kg."""
    return any(role_of(node) in ("relation", "binary") for node in nodes) and maths_width(nodes, display=False) < 12


def narrowest(nodes: Nodes) -> float:
    """The width that inline maths needs if its line may break after a relation."""
    if is_short(nodes):
        return maths_width(nodes, display=False)
    return max(maths_width(part, display=False) for part in _split(nodes, "relation")) + 1.4


def is_too_wide(nodes: Nodes, width: float = TEXT_WIDTH) -> bool:
    """Whether inline maths has a stretch with no place to break that might not fit on a line."""
    terms = [term for part in _split(nodes, "relation") for term in _split(part, "sum", after_commas=False)]
    return max(maths_width(term, display=False) for term in terms) > 0.7 * width
