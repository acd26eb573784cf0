"""Drive trains: any tree of shafts, gears, motors, loads and brakes, with one clutch or fluid unit."""

from pathlib import Path

from derive.planner.model import Model
from derive.relations.catalogue import Catalogue
from derive.topics.drivetrain.cycle import CYCLE
from derive.topics.drivetrain.steady import STEADY
from derive.topics.drivetrain.transient import TRANSIENT

CATALOGUE = Catalogue(Path(__file__).parent)
MODELS = tuple(Model(f"drivetrain.{each.model}", CATALOGUE, each.build) for each in (STEADY, TRANSIENT, CYCLE))
