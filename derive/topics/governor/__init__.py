"""Centrifugal governors."""

from pathlib import Path

from derive.planner.model import Model
from derive.relations.catalogue import Catalogue
from derive.topics.governor import band, curve, pendulum, response, springs

CATALOGUE = Catalogue(Path(__file__).parent)
MODELS = (
    Model("governor.pendulum", CATALOGUE, pendulum.build, pendulum.review),
    Model("governor.hartnell", CATALOGUE, springs.build_hartnell, springs.review_hartnell),
    Model("governor.curve", CATALOGUE, curve.build, band.review),
    Model("governor.shaft", CATALOGUE, springs.build_shaft),
    Model("governor.response", CATALOGUE, response.build, response.review),
)
