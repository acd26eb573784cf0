"""What `record.py`, which runs the release, shares with the tests. It uses the public API alone."""

from pathlib import Path

import derive

MODELS = Path(__file__).with_name("models")
RECORDED = Path(__file__).with_name("recorded")
TOPICS = ("flywheel", "governor", "balancing", "drivetrain", "own")


def outcome(model, find, given):
    try:
        return {"answers": derive.solve(model, find, **given).as_dict()["answers"]}
    except derive.Refusal as refusal:
        return {"refused": refusal.kind}


def doubling_model(base, units):
    """A model file that extends `base` with the double of each of these quantities."""
    lines = [f'extends = "{base}"']
    for name, unit in units.items():
        lines += [f"[quantities.twice_{name}]", f'unit = "{unit}"', "signed = true"]
        lines += ["[[relations]]", f'equation = "twice_{name} = 2*{name}"']
    return "\n".join(lines)
