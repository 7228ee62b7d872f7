"""From settings to each node's antenna and link budget. Equal ones are built once."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from beamforming import (
    Antenna,
    CircularArray,
    Codebook,
    Keyhole,
    LinearArray,
    LinkBudget,
    Mounted,
    Omni,
    Parabolic,
)
from beamforming.angles import offset_deg
from beamforming.antennas.base import STEPS_PER_BEAMWIDTH
from beamforming.errors import InputError, warn
from scenarios.layout import Layout
from scenarios.settings import BUILT_IN_ANTENNAS, AntennaSettings, ScenarioSettings
from scenarios.settings.radio import NodeSettings

_MOUNT = "heading_deg azimuth_deg scan_deg tilt_deg"
_STEERED = f"directions {_MOUNT}"
_FILE = f"peak_gain_dbi pattern pattern_values pattern_angles pattern_rotation {_MOUNT}"

#: The settings that each kind of antenna takes.
TAKES = {
    kind: names.split()
    for kind, names in {
        "omni": "",
        "keyhole": f"aperture_deg vertical_aperture_deg main_gain_dbi side_gain_dbi {_STEERED}",
        "parabolic": f"beamwidth_deg vertical_beamwidth_deg main_gain_dbi max_attenuation_db {_STEERED}",
        "uca": f"elements {_STEERED}",
        "ula": f"elements {_STEERED}",
        "a pattern": f"directions {_FILE}",
        "a codebook": _FILE,
    }.items()
}


class Own(NamedTuple):
    """Settings that some nodes have in place of the run's, and where the user gave them."""

    where: str
    values: dict[str, Any]


def require_file(flag: str, path: str, names: tuple[str, ...]) -> None:
    if not os.path.exists(path):
        raise InputError(f"{flag} {path}: no such file, and not a built-in name ({', '.join(names)})")


@dataclass
class Antennas:
    """A maker of antennas, which reads each file once and returns one object for equal settings."""

    frequency_hz: float
    heights: bool
    _made: dict[Any, Antenna] = field(default_factory=dict)

    def make(self, settings: AntennaSettings, north_deg: float = 90.0) -> Antenna:
        """The antenna on its mount, where true north lies at `north_deg`."""
        names = TAKES.get(settings.antenna if settings.antenna in BUILT_IN_ANTENNAS else "a pattern", [])
        key = settings.antenna, *(getattr(settings, name) for name in names if name not in _MOUNT.split())
        if key not in self._made:
            self._made[key] = self._steered(self._pattern(settings), settings)
        pattern = self._made[key]
        heading_deg = (
            settings.heading_deg if settings.azimuth_deg is None else north_deg - settings.azimuth_deg
        )
        mount = heading_deg % 360, settings.scan_deg, settings.tilt_deg
        if mount == (0, 360, 0) or isinstance(pattern, Omni):
            return pattern
        if (key, mount) not in self._made:
            self._made[key, mount] = Mounted(pattern, *mount)
        return self._made[key, mount]

    def _pattern(self, settings: AntennaSettings) -> Antenna:
        match settings.antenna:
            case "omni":
                return Omni()
            case "keyhole":
                gains_dbi = settings.main_gain_dbi, settings.side_gain_dbi
                return Keyhole(
                    settings.aperture_deg, *gains_dbi, vertical_aperture_deg=settings.vertical_aperture_deg
                )
            case "uca":
                return CircularArray(settings.elements)
            case "ula":
                return LinearArray(settings.elements)
            case "parabolic":
                shape = settings.beamwidth_deg, settings.main_gain_dbi, settings.max_attenuation_db
                return Parabolic(*shape, vertical_beamwidth_deg=settings.vertical_beamwidth_deg)
        from scenarios.readers.patterns import read_pattern

        require_file("--antenna", settings.antenna, BUILT_IN_ANTENNAS)
        if os.path.isdir(settings.antenna):
            raise InputError(
                f"--antenna {settings.antenna}: this is a folder; for a codebook, "
                "zip its patterns and give --pattern all"
            )
        return read_pattern(settings.antenna, settings, self.frequency_hz, self.heights)

    @staticmethod
    def _steered(pattern: Antenna, settings: AntennaSettings) -> Antenna:
        if settings.directions is None or isinstance(pattern, Omni | Codebook):
            return pattern
        return replace(pattern, directions=settings.directions)


def kind_of(antenna: Antenna, settings: AntennaSettings) -> str:
    """The antenna's key in `TAKES`."""
    if settings.antenna in BUILT_IN_ANTENNAS:
        return settings.antenna
    return "a codebook" if isinstance(getattr(antenna, "pattern", antenna), Codebook) else "a pattern"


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
    warn_of_coarse_steps([(radio.settings, antennas[radio.nodes[0]], radio.own) for radio in built])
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


def warn_of_coarse_steps(made: list[tuple[NodeSettings, Antenna, tuple[Own, ...]]]) -> None:
    """One warning, for the first antenna whose chosen steps can miss a neighbour."""
    for settings, antenna, layers in made:
        pattern, directions = getattr(antenna, "pattern", antenna), settings.directions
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
