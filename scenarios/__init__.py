"""Where nodes are: generators, file readers and movement."""

from scenarios.build import build_scenario
from scenarios.scenario import Scenario
from scenarios.settings import ScenarioSettings

__all__ = ["Scenario", "ScenarioSettings", "build_scenario"]
