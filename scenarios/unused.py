"""Warnings for settings that were changed, but that the rest of the settings leave without effect."""

from collections.abc import Iterator

from beamforming.errors import warn
from scenarios.settings import RANDOM_WAYPOINT, PositionSettings, ScenarioSettings
from scenarios.validation import flag


def warn_of_unused(settings: ScenarioSettings) -> None:
    """Values are compared with the defaults, so that a full dump of the settings draws no new warning."""
    fields = type(settings).model_fields
    for names, reason in _unused(settings):
        for name in names.split():
            if getattr(settings, name) != fields[name].default:
                warn(f"{flag(name)} has no effect {reason}")


def _unused(settings: ScenarioSettings) -> Iterator[tuple[str, str]]:
    files = settings.input_files()
    if "positions" in files or "mobility" in files:
        yield "nodes placement side_m clusters cluster_sigma_m", "when a file places the nodes"
    elif settings.placement == "uniform":
        yield "clusters cluster_sigma_m", "with --placement uniform"
    if "positions" not in files:
        yield " ".join(PositionSettings.model_fields), "without --positions"
    if settings.mobility != RANDOM_WAYPOINT:
        yield "min_speed_mps max_speed_mps pause_s", f"without --mobility {RANDOM_WAYPOINT}"

    kind = "file" if "antenna" in files else settings.antenna
    for names, users in {
        "directions": ("keyhole", "uca", "parabolic", "file"),
        "aperture_deg side_gain_dbi": ("keyhole",),
        "main_gain_dbi": ("keyhole", "parabolic"),
        "elements": ("uca",),
        "beamwidth_deg max_attenuation_db": ("parabolic",),
        "peak_gain_dbi pattern_values pattern_rotation": ("file",),
    }.items():
        if kind not in users:
            yield names, f"with --antenna {settings.antenna}"
