"""Warnings for settings that were given, but that the rest of the settings leave without effect."""

from collections.abc import Iterator

from beamforming.errors import warn
from scenarios.antennas import TAKES
from scenarios.radios import Radio
from scenarios.settings import RANDOM_WAYPOINT, AntennaSettings, PositionSettings, ScenarioSettings
from scenarios.validation import flag

_VERTICAL = ("vertical_aperture_deg", "vertical_beamwidth_deg", "tilt_deg")


def warn_of_unused(settings: ScenarioSettings) -> None:
    """Values are compared with the defaults, so that a full dump of the settings draws no new warning."""
    for names, reason in _unused(settings):
        for name in names.split():
            if _changed(settings, name):
                warn(f"{flag(name)} has no effect {reason}")


def _changed(settings: ScenarioSettings, name: str) -> bool:
    return bool(getattr(settings, name) != type(settings).model_fields[name].default)


def _unused(settings: ScenarioSettings) -> Iterator[tuple[str, str]]:
    files = settings.input_files()
    if "positions" in files or "mobility" in files:
        yield "nodes placement side_m clusters cluster_sigma_m", "when a file places the nodes"
        if not settings.heights:
            yield "z_column", "without --heights"
    else:
        for_links = ("decimal", "encoding", "skip_missing") if settings.links else ()
        yield (
            " ".join(name for name in PositionSettings.model_fields if name not in for_links),
            "without --positions",
        )
        if settings.placement == "uniform":
            yield "clusters cluster_sigma_m", "with --placement uniform"
    if "positions" not in files:
        yield "node_settings", "without --positions; a group gives other nodes their own"
    if "mobility" not in files:
        yield "mobility_format time_column time_unit presence speed_zero", "without a --mobility trace"
    if settings.mobility != RANDOM_WAYPOINT:
        yield "min_speed_mps max_speed_mps pause_s", f"without --mobility {RANDOM_WAYPOINT}"
    if not settings.links:
        yield "unlisted links_sheet", "without --links"


def warn_of_unused_radio_settings(settings: ScenarioSettings, radios: list[Radio]) -> None:
    """Warn of each of the run's settings that no node takes, and of each that a node has in vain."""

    def why_not(name: str, radio: Radio) -> str | None:
        if name in AntennaSettings.model_fields and name != "antenna" and name not in TAKES[radio.kind]:
            return f"with {'--antenna ' * (radio.kind == radio.settings.antenna)}{radio.kind}"
        return "without --heights" if name in _VERTICAL and not settings.heights else None

    def is_own(name: str, radio: Radio) -> bool:
        names = {"heading_deg", "azimuth_deg"} if name in ("heading_deg", "azimuth_deg") else {name}
        return any(names & layer.values.keys() for layer in radio.own)

    for name in [*AntennaSettings.model_fields, "tx_power_dbm", "sensitivity_dbm"]:
        reasons = [why_not(name, radio) for radio in radios if not is_own(name, radio)]
        if _changed(settings, name) and all(reasons):
            warn(f"{flag(name)} has no effect {reasons[0] if reasons else 'when every node has its own'}")
        default = ScenarioSettings.model_fields[name].default
        idle = [
            (layer.where, reason, len(radio.nodes))
            for radio in radios
            if (reason := why_not(name, radio))
            for layer in [layer for layer in radio.own if layer.values.get(name, default) != default][-1:]
        ]
        if idle:
            count = sum(nodes for _, _, nodes in idle)
            warn(
                f"{idle[0][0]}: {name} has no effect {idle[0][1]}" + f" ({count} nodes in all)" * (count > 1)
            )
