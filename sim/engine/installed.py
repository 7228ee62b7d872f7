"""A protocol as it is set up for one scenario."""

import inspect
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from beamforming import Antenna, InputError, Mounted, Snapshot
from scenarios import Scenario
from sim.engine.faults import describe
from sim.engine.protocol import Protocol, make_params


class Installed:
    """`params` are `values` over the defaults that suit the scenario. `home` is the protocol's own file."""

    def __init__(self, protocol: type[Protocol], scenario: Scenario, values: Mapping[str, Any]) -> None:
        self._protocol, self._models = protocol, _antenna_models(scenario.start)
        self.home = inspect.unwrap(protocol.run).__code__.co_filename
        self.params = make_params(
            protocol, {**self._mixed_defaults(scenario.start), **values}, scenario.static
        )

    def duration_s(self, params: Protocol.Params) -> float:
        """How long the protocol expects to need, with the antenna that takes longest."""
        name = f"{self._protocol.__name__}.duration_s"
        try:
            duration_s = max(float(self._protocol.duration_s(params, model)) for model in self._models)
        except Exception as error:
            raise describe(error, name, self.home) from error
        if not 0 <= duration_s < math.inf:
            raise InputError(f"{name} must give a finite time, not {duration_s}")
        return duration_s

    def _mixed_defaults(self, snapshot: Snapshot) -> dict[str, Any]:
        radios = snapshot.radios
        if len(self._models) == 1 and not (np.ptp(radios.tx_power_dbm) or np.ptp(radios.sensitivity_dbm)):
            return {}
        try:
            return dict(self._protocol.mixed_defaults(self._models))
        except Exception as error:
            raise describe(error, f"{self._protocol.__name__}.mixed_defaults", self.home) from error


def _antenna_models(snapshot: Snapshot) -> list[Antenna]:
    """The distinct antennas of the nodes, however they are headed and tilted."""
    models: dict[tuple[int, float], Antenna] = {}
    for node, kind in enumerate(snapshot.radios.kind.tolist()):
        antenna, pattern = snapshot.antenna_of(node), snapshot.radios.patterns[kind]
        scan_deg = antenna.scan_deg if isinstance(antenna, Mounted) else 360.0
        if (kind, scan_deg) not in models:
            models[kind, scan_deg] = pattern if scan_deg == 360 else Mounted(pattern, scan_deg=scan_deg)
    return list(models.values())
