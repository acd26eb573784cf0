"""Flywheels."""

from pathlib import Path

from derive.planner.model import Model
from derive.relations.catalogue import Catalogue
from derive.topics.flywheel import cycle, energy

CATALOGUE = Catalogue(Path(__file__).parent)
MODELS = (
    Model("flywheel.energy", CATALOGUE, energy.build, energy.review),
    Model("flywheel.cycle", CATALOGUE, cycle.build, cycle.review),
)
