"""Curves of straight pieces and harmonics: reading them off, adding them up, their areas, zeros and extremes.

`polyline` and `signals` work on plain numbers; the other modules work on a sheet, in lines and tables that print.
Both evaluate the laws that `CurveLaws` names.
"""

from derive.operators.curves.areas import Levels, add_up, area_under, levels_of, start_level, total_at
from derive.operators.curves.combining import Column, combined, count_readings
from derive.operators.curves.curve import Curve, Harmonic, Stretch, read_curve, require_in_full, terms_of
from derive.operators.curves.laws import CurveLaws
from derive.operators.curves.polyline import Polyline
from derive.operators.curves.reading_off import peak_of, straight_value_as, value_at
from derive.operators.curves.signals import Signal, Wave, extreme, summed
from derive.operators.curves.swings import Swing, swing

__all__ = [
    "Column",
    "Curve",
    "CurveLaws",
    "Harmonic",
    "Levels",
    "Polyline",
    "Signal",
    "Stretch",
    "Swing",
    "Wave",
    "add_up",
    "area_under",
    "combined",
    "count_readings",
    "extreme",
    "levels_of",
    "peak_of",
    "read_curve",
    "require_in_full",
    "start_level",
    "straight_value_as",
    "summed",
    "swing",
    "terms_of",
    "total_at",
    "value_at",
]
