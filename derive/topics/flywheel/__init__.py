"""Flywheels."""

from pathlib import Path

from derive.planner.model import Model
from derive.relations.catalogue import Catalogue
from derive.topics.flywheel import energy

CATALOGUE = Catalogue(Path(__file__).parent)
MODELS = (Model("flywheel.energy", CATALOGUE, energy.build, energy.review),)
