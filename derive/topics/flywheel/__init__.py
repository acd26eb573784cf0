"""Flywheels."""

from pathlib import Path

from derive.planner.model import Model
from derive.relations.catalogue import Catalogue
from derive.topics.flywheel import areas, cycle, energy, engine, hrabak, press, reduction, slider_crank, wittenbauer

CATALOGUE = Catalogue(Path(__file__).parent)
MODELS = (
    Model("flywheel.energy", CATALOGUE, energy.build, energy.review),
    Model("flywheel.cycle", CATALOGUE, cycle.build, cycle.review),
    Model("flywheel.areas", CATALOGUE, areas.build, energy.review),
    Model("flywheel.engine", CATALOGUE, engine.build, engine.review),
    Model("flywheel.press", CATALOGUE, press.build, press.review),
    Model("flywheel.hrabak", CATALOGUE, hrabak.build, hrabak.review),
    Model("flywheel.reduction", CATALOGUE, reduction.build),
    Model("flywheel.wittenbauer", CATALOGUE, wittenbauer.build, cycle.review),
    Model("flywheel.slider_crank", CATALOGUE, slider_crank.build, slider_crank.review),
)
