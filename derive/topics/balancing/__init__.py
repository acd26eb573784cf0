"""Rotor balancing."""

from pathlib import Path

from derive.planner.model import Model
from derive.relations.catalogue import Catalogue
from derive.topics.balancing import four_run, grade, influence, masses, placement

CATALOGUE = Catalogue(Path(__file__).parent)
MODELS = (
    Model("balancing.influence", CATALOGUE, influence.build),
    Model("balancing.four_run", CATALOGUE, four_run.build),
    Model("balancing.placement", CATALOGUE, placement.build),
    Model("balancing.grade", CATALOGUE, grade.build),
    Model("balancing.masses", CATALOGUE, masses.build),
)
