"""The settings that decide a scenario. Each group's docstring is its heading in the command's help."""

import os
from pathlib import Path
from typing import Any, Self

from pydantic import model_validator

from scenarios.settings.movement import RANDOM_WAYPOINT, MovementSettings
from scenarios.settings.network import NetworkSettings
from scenarios.settings.nodes import LayoutSettings, PositionSettings
from scenarios.settings.radio import BUILT_IN_ANTENNAS, AntennaSettings, LinkSettings
from scenarios.validation import flag


class ScenarioSettings(
    MovementSettings, NetworkSettings, AntennaSettings, LinkSettings, PositionSettings, LayoutSettings
):
    """Everything that `build_scenario` needs."""

    def input_files(self) -> dict[str, str]:
        """The path of each file that the scenario is read from, by the name of its setting."""
        paths = {
            "positions": self.positions,
            "antenna": None if self.antenna in BUILT_IN_ANTENNAS else self.antenna,
            "mobility": None if self.mobility == RANDOM_WAYPOINT else self.mobility,
            "links": self.links,
            "obstacles": self.obstacles,
        }
        return {name: path for name, path in paths.items() if path is not None}

    def paths_under(self, folder: str | os.PathLike[str]) -> dict[str, Any]:
        """The values of the settings that name files, with their relative paths put under `folder`."""
        values: dict[str, Any] = {name: str(Path(folder, path)) for name, path in self.input_files().items()}
        if self.group:
            values["group"] = [
                group
                if group.get("antenna", "omni") in BUILT_IN_ANTENNAS
                else group | {"antenna": str(Path(folder, group["antenna"]))}
                for group in self.group
            ]
        return values

    @model_validator(mode="after")
    def _check_one_layout(self) -> Self:
        if {"positions", "mobility"} <= self.input_files().keys():
            raise ValueError("--positions and a --mobility trace both place the nodes; give only one")
        return self

    @classmethod
    def _label(cls, name: str) -> str:
        return f"{name} ({flag(name)})"
