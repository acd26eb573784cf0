"""A formula as a tree."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

# A letter is italic unless a font says otherwise. The other roles are TeX's classes, which decide the spacing.
Role = Literal["letter", "digit", "ordinary", "binary", "relation", "open", "close", "punctuation", "large"]


@dataclass(frozen=True, slots=True)
class Symbol:
    """One character, and the LaTeX that prints it."""

    character: str
    latex: str
    role: Role


@dataclass(frozen=True, slots=True)
class Number:
    """Digits, perhaps with decimal points or with decimal commas (typed `{,}`)."""

    digits: str


@dataclass(frozen=True, slots=True)
class Text:
    """Any text, unescaped."""

    text: str


@dataclass(frozen=True, slots=True)
class Operator:
    """A function's upright name. With `limits`, a display sets its subscript beneath it."""

    name: str
    limits: bool = False


@dataclass(frozen=True, slots=True)
class Space:
    latex: str
    em: float


@dataclass(frozen=True, slots=True)
class Braced:
    """What braces hold. It is spaced like a letter, so `{\\cdot}` is a tight dot."""

    body: Nodes


@dataclass(frozen=True, slots=True)
class Scripts:
    """Primes are the first symbols of `above`."""

    base: Node
    below: Nodes | None
    above: Nodes | None


@dataclass(frozen=True, slots=True)
class Fraction:
    """`command` is `frac`, `tfrac` or `dfrac`."""

    command: str
    numerator: Nodes
    denominator: Nodes


@dataclass(frozen=True, slots=True)
class Radical:
    body: Nodes
    index: Nodes = ()


@dataclass(frozen=True, slots=True)
class Fenced:
    """Brackets that grow. Each is a key of `symbols.FENCES`: one character, or "" for none."""

    left: str
    body: Nodes
    right: str


@dataclass(frozen=True, slots=True)
class Font:
    """`command` is `mathrm`, `mathbf`, `mathit`, `mathcal` or `boldsymbol`."""

    command: str
    body: Nodes


@dataclass(frozen=True, slots=True)
class Accent:
    """`command` is a key of `symbols.ACCENTS`."""

    command: str
    body: Nodes


@dataclass(frozen=True, slots=True)
class Boxed:
    body: Nodes


@dataclass(frozen=True, slots=True)
class Environment:
    """An environment's rows of cells."""

    environment: str
    rows: tuple[tuple[Nodes, ...], ...]


Node = (
    Symbol
    | Number
    | Text
    | Operator
    | Space
    | Braced
    | Scripts
    | Fraction
    | Radical
    | Fenced
    | Font
    | Accent
    | Boxed
    | Environment
)
Nodes = tuple[Node, ...]
