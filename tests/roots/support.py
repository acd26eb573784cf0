"""The roots that a solve reports, as an answer or in a refusal."""

from derive.errors import Refusal
from tests.authoring.support import solve_own

SIGNED = {"signed": True}


def reported(solve, name):
    """In SI and in rising order; none where no value is said to be possible."""
    try:
        return [solve().answers[name].si]
    except Refusal as refusal:
        if refusal.kind == "unphysical":
            return []
        assert refusal.message("en").count("more than one value") == 1, refusal.message("en")
        return [measure.value for measure in _values(refusal.phrase)]


def _values(phrase):
    return phrase.fillers.get("values") or _values(phrase.fillers["message"])


def roots_of(own, name, /, **given):
    return reported(lambda: solve_own(own, [name], **given), name)
