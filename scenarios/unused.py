"""Warnings for settings that were given, but that the rest of the settings leave without effect."""

from functools import partial

from beamforming.errors import warn
from scenarios.antennas import TAKES
from scenarios.radios import Radio
from scenarios.settings import RANDOM_WAYPOINT, AntennaSettings, PositionSettings, ScenarioSettings
from scenarios.validation import flag, is_set, warn_if_set

_VERTICAL = ("vertical_aperture_deg", "vertical_beamwidth_deg", "tilt_deg")


def warn_of_unused(settings: ScenarioSettings) -> None:
    unused = partial(warn_if_set, settings)
    files = settings.input_files()
    if "positions" in files or "mobility" in files:
        unused("nodes placement side_m clusters cluster_sigma_m", "when a file places the nodes")
        if not settings.heights:
            unused("z_column", "without --heights")
    else:
        for_links = ("decimal", "encoding", "skip_missing") if settings.links else ()
        unused(
            " ".join(n for n in PositionSettings.model_fields if n not in for_links), "without --positions"
        )
        if settings.placement == "uniform":
            unused("clusters cluster_sigma_m", "with --placement uniform")
    if "positions" not in files:
        unused("node_settings", "without --positions; a group gives other nodes their own")
    if "mobility" not in files:
        unused("mobility_format time_column time_unit presence speed_zero", "without a --mobility trace")
    if settings.mobility != RANDOM_WAYPOINT:
        unused("min_speed_mps max_speed_mps pause_s", f"without --mobility {RANDOM_WAYPOINT}")
    if not settings.links:
        unused("unlisted links_sheet", "without --links")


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
        if is_set(settings, name) and all(reasons):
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
