"""Where nodes are: generators, file readers and movement."""

from scenarios.build import build_antenna, build_scenario
from scenarios.projection import Projection
from scenarios.scenario import Scenario
from scenarios.settings import ScenarioSettings

__all__ = ["Projection", "Scenario", "ScenarioSettings", "build_antenna", "build_scenario"]
