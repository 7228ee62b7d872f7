"""From settings to each node's antenna and link budget. Equal ones are built once."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from beamforming import (
    Antenna,
    Codebook,
    LinkBudget,
    Mounted,
    Omni,
)
from beamforming.angles import offset_deg
from beamforming.antennas.base import STEPS_PER_BEAMWIDTH
from beamforming.errors import InputError, warn
from scenarios.antennas import Antennas, kind_of
from scenarios.layout import Layout
from scenarios.own import Own
from scenarios.settings import ScenarioSettings
from scenarios.settings.radio import NodeSettings


class Radio(NamedTuple):
    """What some nodes are built with. `own` is empty if they have the run's settings alone."""

    nodes: list[int]
    own: tuple[Own, ...]
    settings: NodeSettings
    kind: str


@dataclass(frozen=True)
class Radios:
    """The run's antenna and budget, or a node's if each has its own, and those of the nodes that differ."""

    antenna: Antenna
    budget: LinkBudget
    antennas: dict[int, Antenna]
    budgets: dict[int, LinkBudget]
    gateways: set[int]
    built: list[Radio]


def build_radios(settings: ScenarioSettings, layout: Layout, own: Mapping[int, tuple[Own, ...]]) -> Radios:
    """Each node has the run's settings, under those in `own` of which the later ones win."""
    alike: dict[Any, list[int]] = {(): [node for node in range(len(layout.ids)) if node not in own]}
    for node, layers in own.items():
        alike.setdefault(tuple(tuple(layer.values.items()) for layer in layers), []).append(node)
    maker = Antennas(settings.frequency_hz, settings.heights)
    shared = {name: getattr(settings, name) for name in NodeSettings.model_fields if name != "gateway"}
    antennas: dict[int, Antenna] = {}
    budgets: dict[int, LinkBudget] = {}
    built = []
    for nodes in filter(None, alike.values()):
        layers = own.get(nodes[0], ())
        try:
            radio = _overlaid(shared, layers)
            if radio.azimuth_deg is None:
                antennas |= dict.fromkeys(nodes, maker.make(radio))
            else:
                antennas |= {
                    node: maker.make(radio, north_deg) for node, north_deg in _north_deg(layout, nodes)
                }
        except InputError as error:
            raise InputError(f"{layers[-1].where}: {error}" if layers else str(error)) from None
        budgets |= dict.fromkeys(nodes, LinkBudget(radio.tx_power_dbm, radio.sensitivity_dbm))
        built.append(Radio(nodes, layers, radio, kind_of(antennas[nodes[0]], radio)))
    _warn_of_coarse_steps([(radio.settings, antennas[radio.nodes[0]], radio.own) for radio in built])
    antenna, budget = antennas[built[0].nodes[0]], budgets[built[0].nodes[0]]
    return Radios(
        antenna,
        budget,
        {node: each for node, each in sorted(antennas.items()) if each is not antenna and each != antenna},
        {node: each for node, each in sorted(budgets.items()) if each != budget},
        {node for radio in built if radio.settings.gateway for node in radio.nodes},
        built,
    )


def _overlaid(shared: dict[str, Any], layers: tuple[Own, ...]) -> NodeSettings:
    values = dict(shared)
    for layer in layers:
        if layer.values.keys() & {"heading_deg", "azimuth_deg"}:  # two names for one thing
            values |= {"heading_deg": 0.0, "azimuth_deg": None}
        values |= layer.values
    return NodeSettings(**values)


def _north_deg(layout: Layout, nodes: list[int]) -> list[tuple[int, float]]:
    """Where true north lies at each node, to 0.01°. Away from a projection's centre, that is not quite +y."""
    if layout.projection is None:
        return [(node, 90.0) for node in nodes]
    turns_deg = offset_deg(layout.projection.compass_deg(layout.positions_m[nodes], 90.0))
    return list(zip(nodes, (90.0 + turns_deg).round(2).tolist(), strict=True))


def _warn_of_coarse_steps(made: list[tuple[NodeSettings, Antenna, tuple[Own, ...]]]) -> None:
    """One warning, for the first antenna whose chosen steps can miss a neighbour."""
    for settings, antenna, layers in made:
        pattern, directions = Mounted.of(antenna).pattern, settings.directions
        if directions is None or settings.scan_deg == 0 or isinstance(pattern, Omni | Codebook):
            continue
        if (
            360 / directions > pattern.main_lobe_deg / STEPS_PER_BEAMWIDTH + 1e-9
            and directions < pattern.fine_directions
        ):
            where = next((f"{layer.where}: " for layer in layers[::-1] if "directions" in layer.values), "")
            warn(
                f"{where}--directions {directions} steers a beam of {pattern.main_lobe_deg:.3g}° in steps of "
                f"{360 / directions:.3g}°, so links may be missed; "
                f"{pattern.fine_directions} directions give at least three steps to a beamwidth"
            )
            return
