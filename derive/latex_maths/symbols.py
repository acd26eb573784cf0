"""The vocabulary of the maths subset."""

from __future__ import annotations

from string import ascii_letters

from derive.latex_maths.nodes import Operator, Role, Space, Symbol

# Pairs of a character and its LaTeX. Where a character has several spellings, the first is the one written.
_SPELLINGS: dict[Role, str] = {
    "letter": r"""
        α \alpha β \beta γ \gamma δ \delta ϵ \epsilon ε \varepsilon ζ \zeta η \eta θ \theta ϑ \vartheta ι \iota
        κ \kappa λ \lambda μ \mu ν \nu ξ \xi π \pi ϖ \varpi ρ \rho ϱ \varrho σ \sigma ς \varsigma τ \tau υ \upsilon
        ϕ \phi φ \varphi χ \chi ψ \psi ω \omega""",
    "ordinary": r"""
        Γ \Gamma Δ \Delta Θ \Theta Λ \Lambda Ξ \Xi Π \Pi Σ \Sigma Υ \Upsilon Φ \Phi Ψ \Psi Ω \Omega
        . . / / | | | \vert ‖ \| ‖ \Vert ∂ \partial ∞ \infty ∇ \nabla ∠ \angle ′ \prime ℓ \ell % \% # \# & \& $ \$
        _ \_ … \ldots … \dots ⋯ \cdots ⋮ \vdots ⋱ \ddots ∀ \forall ∃ \exists ✓ \checkmark △ \triangle""",
    "binary": r"""
        + + − - ∗ * ∗ \ast ⋅ \cdot × \times ÷ \div ± \pm ∓ \mp ∘ \circ ∙ \bullet ⋆ \star ∧ \wedge ∨ \vee
        ∪ \cup ∩ \cap""",
    "relation": r"""
        = = < < < \lt > > > \gt : : ≤ \le ≤ \leq ≥ \ge ≥ \geq ≠ \ne ≠ \neq ≈ \approx ≡ \equiv ∝ \propto ∼ \sim
        ≃ \simeq ≅ \cong ≪ \ll ≫ \gg → \to → \rightarrow ← \leftarrow ↔ \leftrightarrow ⇒ \Rightarrow ⇐ \Leftarrow
        ⇔ \Leftrightarrow ⟹ \Longrightarrow ⟹ \implies ⟺ \Longleftrightarrow ⟺ \iff ⟶ \longrightarrow
        ↑ \uparrow ↓ \downarrow ∈ \in ⊥ \perp ∥ \parallel ∣ \mid ∴ \therefore ⩽ \leqslant ⩾ \geqslant""",
    "open": r"( ( [ [ { \{ ⟨ \langle ⌊ \lfloor ⌈ \lceil | \lvert ‖ \lVert",
    "close": r") ) ] ] } \} ⟩ \rangle ⌋ \rfloor ⌉ \rceil | \rvert ‖ \rVert ! ! ? ?",
    "punctuation": ", , ; ;",
    "large": r"∑ \sum ∏ \prod ∫ \int ∬ \iint ∭ \iiint ∮ \oint",
}
_LOOKALIKES = dict(zip("µ·–∆ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "μ⋅−ΔABEZHIKMNOPTXo", strict=True))


def _symbols() -> dict[str, Symbol]:
    table = {letter: Symbol(letter, letter, "letter") for letter in ascii_letters}
    for role, spellings in _SPELLINGS.items():
        words = spellings.split()
        first: dict[str, Symbol] = {}
        for character, latex in zip(words[::2], words[1::2], strict=True):
            table[latex] = first.setdefault(character, Symbol(character, latex, role))
            if not character.isascii():
                table.setdefault(character, table[latex])
    return table | {typed: table[meant] for typed, meant in _LOOKALIKES.items()}


# Other names that authors type, and the command that each is read as.
_SYNONYMS = r"""
    \lbrace \{ \rbrace \} \lbrack [ \rbrack ] \colon : \gets \leftarrow \land \wedge \lor \vee \cdotp \cdot
    \dotsc \ldots \dotsb \cdots \measuredangle \angle \thinspace \, \medspace \: \thickspace \; \> \: \enspace \;
    \textrm \text \textnormal \text \textup \text \mbox \text \bm \boldsymbol \pmb \boldsymbol \cfrac \dfrac
    \overrightarrow \vec \degree ° \textdegree ° \ohm \Omega"""
SYNONYMS = dict(zip(_SYNONYMS.split()[::2], _SYNONYMS.split()[1::2], strict=True))

# By what is typed: a command, or the character itself.
SYMBOLS = _symbols()
PRIME = SYMBOLS[r"\prime"]
RING = SYMBOLS[r"\circ"]

_FUNCTIONS = "sin cos tan cot sec csc arcsin arccos arctan sinh cosh tanh coth ln log lg exp arg deg dim"
OPERATORS = {f"\\{name}": Operator(name) for name in _FUNCTIONS.split()} | {
    f"\\{name}": Operator(name, limits=True) for name in ("max", "min", "lim", "det", "sup", "inf")
}

# Functions that LaTeX has no command for, most of them as Spanish names them.
NAMED_OPERATORS = {
    f"\\{name}": Operator(name) for name in ("sen", "tg", "cotg", "cosec", "arcsen", "arctg", "senh", "sgn")
}

# They only adjust what each writer decides for itself.
HINTS = {r"\displaystyle", r"\textstyle", r"\limits", r"\nolimits", r"\nonumber", r"\notag", r"\middle"} | {
    f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")
}

_WIDTHS = {r"\,": 3, r"\:": 4, r"\;": 5, r"\!": -3, "\\ ": 6, "~": 6, r"\quad": 18, r"\qquad": 36}
SPACES = {latex: Space(latex, eighteenths / 18) for latex, eighteenths in _WIDTHS.items()}

# What may follow \left and \right, by character.
FENCES = {"": ".", "‖": r"\|", "{": r"\{", "}": r"\}", **{character: character for character in "()[]|"}} | {
    character: SYMBOLS[character].latex for character in "⟨⟩⌊⌋⌈⌉"
}

# Each accent's combining character.
ACCENTS = {
    "bar": "\u0304",
    "overline": "\u0305",
    "underline": "\u0332",
    "dot": "\u0307",
    "ddot": "\u0308",
    "hat": "\u0302",
    "widehat": "\u0302",
    "tilde": "\u0303",
    "widetilde": "\u0303",
    "vec": "\u20d7",
}
FONTS = ("mathrm", "mathbf", "mathit", "mathcal", "boldsymbol")
# `{\rm max}` is `\mathrm{max}`.
FONT_SWITCHES = {"rm": "mathrm", "bf": "mathbf", "it": "mathit", "cal": "mathcal"}
FRACTIONS = ("frac", "tfrac", "dfrac")

# Each environment's brackets.
ENVIRONMENTS = {
    "aligned": ("", ""),
    "cases": ("{", ""),
    "matrix": ("", ""),
    "pmatrix": ("(", ")"),
    "bmatrix": ("[", "]"),
    "vmatrix": ("|", "|"),
}
ENVIRONMENT_SYNONYMS = {"align": "aligned", "split": "aligned", "dcases": "cases", "array": "matrix"}
