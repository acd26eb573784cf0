"""What reaches a terminal that has few characters, and what Ctrl-C leaves there."""

import os
import subprocess
import sys

import pytest

from derive.cli.options import tell
from derive.cli.terminal import plain, spelt_out
from derive.text.phrases import Phrase

SOLVE = ["solve", "flywheel.energy", "energy_fluctuation=500 J", "mean_speed=300 rpm", "irregularity=2 %"]


@pytest.mark.parametrize(
    ("text", "encoding", "spelt"),
    [
        ("I_f = ΔE/(δ ω²)", "cp1252", "I_f = Delta E/(delta omega²)"),
        ("I_f = ΔE/(δω²)", "ascii", "I_f = Delta E/(delta omega^2)"),
        ("2,1×10¹⁵ s⁻¹, ω₁ − 2π", "cp1252", "2,1×10^15 s^-1, omega_1 - 2 pi"),
        ("8 µm ∠ 60°, ½ kg·m², √2", "ascii", "8 um @ 60 deg, (1/2) kg*m^2, sqrt 2"),
        ("«Solución», Müller, ẍ", "ascii", '"Solucion", Muller, x_ddot'),
        ("«Solución», Müller", "cp1252", "«Solución», Müller"),
        ("∴ a ∈ A", "cp1252", "[therefore] a [element of] A"),
        ("李", "cp1252", r"\u674e"),
    ],
)
def test_what_cannot_be_encoded_is_spelt_out(text, encoding, spelt):
    assert spelt_out(text, encoding) == spelt


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_redirected_solution_is_readable(encoding):
    command = [sys.executable, "-m", "derive", *SOLVE, "--find", "flywheel_inertia", "--lang", "es"]
    run = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": encoding}, check=True)
    text = run.stdout.decode(encoding)
    assert "Delta E/(delta omega" in text and "?" not in text and "\\" not in text and not run.stderr


def test_a_message_shows_its_maths_without_latex(capsys):
    tell(Phrase({"en": r"$\omega_{1}$ exceeds $\frac{\pi}{2}\,\mathrm{rad/s}$."}))
    assert capsys.readouterr().err == "ω₁ exceeds (π/2) rad/s.\n"


@pytest.mark.parametrize("text", ["$5 and $10", r"$\input{x}$ is not supported", "C$/exams/D$/a.toml"])
def test_other_dollar_signs_stay(text):
    assert plain(text) == text


INTERRUPTED = """
import sys

class Interrupter:
    def find_spec(self, name, *_):
        if name == {module!r}:
            try:
                raise KeyboardInterrupt
            finally:
                if {is_wrapped}:
                    raise ImportError(name)

sys.meta_path.insert(0, Interrupter())
from derive.cli import main
main()
"""


@pytest.mark.parametrize(
    ("module", "is_wrapped"),
    [("click", False), ("derive.errors", False), ("derive.cli.options", False), ("derive.quantities", True)],
)
def test_ctrl_c_during_the_imports_gives_no_traceback(module, is_wrapped):
    script = INTERRUPTED.format(module=module, is_wrapped=is_wrapped)
    run = subprocess.run([sys.executable, "-c", script, *SOLVE], capture_output=True, text=True)
    assert run.returncode == 130 and run.stderr.strip() in ("", "derive: stopped.")
