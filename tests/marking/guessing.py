"""A test-wise student, who has not read the problem and sees the options as they are printed."""

import math
import re
from statistics import fmean

NUMBER = re.compile(r"-?\d+\.?\d*(?:e-?\d+)?")
TELLING = (2, 4, 10, 100, 1000, math.pi, math.tau, 60, 60 / math.tau, (60 / math.tau) ** 2, 180 / math.pi, 9.81, 2**0.5)


class Seen:
    """One option. The `size` of a list is its largest value's."""

    def __init__(self, text):
        size, _, angle = text.partition("∠")
        written = [NUMBER.search(item)[0] for item in size.split(";") if item] or ["0"]
        self.value = max(map(float, written), key=abs)
        self.size = abs(self.value)
        self.angle = float(NUMBER.search(angle)[0]) if angle else 0.0
        self.digits = [re.sub(r"e.*|\D", "", item).strip("0") for item in written]
        self.length = len(text)


def _log(option):
    return math.log(option.size or 1e-30)


def _near(first, second):
    return math.isclose(first, second, rel_tol=2e-3)


def _multiples(option, others):
    return sum(_near(other.size, option.size * factor) for other in others for factor in TELLING)


def _fractions(option, others):
    return sum(_near(other.size * factor, option.size) for other in others for factor in TELLING)


def _round_sums(option, others):
    sums = (abs(option.size + sign * other.size) for other in others for sign in (1, -1))
    return sum(math.isclose(each, float(f"{each:.2g}"), rel_tol=2e-4) for each in sums)


def _turn(option, other):
    return round(abs(math.remainder(option.angle - other.angle, 360)))


# Each rates an option against the others. The student picks the highest, or the lowest.
HUNCHES = {
    "value": lambda option, others: option.value,
    "size": lambda option, others: option.size,
    "middle": lambda option, others: abs(sum((other.value > option.value) - 0.5 for other in others)),
    "from the mean": lambda option, others: abs(option.value - fmean(other.value for other in others)),
    "from the geometric mean": lambda option, others: abs(_log(option) - fmean(map(_log, others))),
    "from its neighbour": lambda option, others: min(abs(_log(option) - _log(other)) for other in others),
    "has multiples": _multiples,
    "has fractions": _fractions,
    "has either": lambda option, others: _multiples(option, others) + _fractions(option, others),
    "has its negative": lambda option, others: sum(_near(other.value, -option.value) for other in others),
    "round sums": _round_sums,
    "figures": lambda option, others: sum(map(len, option.digits)),
    "fives": lambda option, others: sum(digits.endswith("5") for digits in option.digits),
    "even": lambda option, others: sum(digits.endswith(tuple("2468")) for digits in option.digits),
    "length": lambda option, others: option.length,
    "shares its size": lambda option, others: sum(_near(option.size, other.size) for other in others),
    "shares its angle": lambda option, others: sum(_turn(option, other) == 0 for other in others),
    "has an opposite": lambda option, others: sum(_turn(option, other) == 180 for other in others),
    "has a mirror": lambda option, others: sum(round(option.angle + other.angle) % 180 == 0 for other in others),
    "round angle": lambda option, others: sum(option.angle % step == 0 for step in (1, 5, 15, 90)),
    "angle": lambda option, others: option.angle,
}


def chances(texts, right):
    """For each way of guessing, the chance that it hits the option at the place `right`."""
    seen, result = [Seen(text) for text in texts], {}
    for name, hunch in HUNCHES.items():
        rates = [round(hunch(option, [other for other in seen if other is not option]), 9) for option in seen]
        for end in (min, max):
            result[f"{end.__name__} {name}"] = (rates[right] == end(rates)) / rates.count(end(rates))
    return result


def is_most_moderate(texts, right):
    """Whether the option at `right` is the one nearest to 30, as answers in their usual units tend to be."""
    rates = [round(abs(_log(Seen(text)) - math.log(30)), 9) for text in texts]
    return (rates[right] == min(rates)) / rates.count(min(rates))
