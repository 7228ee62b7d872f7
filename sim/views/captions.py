"""The words that tables, figures and the report share."""

import math
from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any

from sim.results import NetworkResult, Result


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def amount(value: int, unit: str) -> str:
    """An objective's value. Its `unit` is a plural."""
    return counted(value, unit.removesuffix("s"))


def number_text(value: float) -> str:
    return f"{value:,.0f}" if 99.95 <= abs(value) < 1e12 else f"{value:.3g}"


def percent_range(low: float, high: float) -> str:
    """An interval is rounded outwards, and a small gap never reads as none."""
    if low == high:
        return "<0.1%" if 0 < low < 0.0005 else f"{low:.1%}"
    return f"{math.floor(low * 1000) / 10:.1f} to {math.ceil(high * 1000) / 10:.1f}%"


def gap_text(outcome: Mapping[str, Any]) -> str:
    if not (gap := outcome.get("gap")):
        return "-"
    if gap.get("first_stage") == "open":
        return "undecided"
    text = percent_range(gap["low"], gap["high"]) + (" of pairs" if gap.get("first_stage") == "lost" else "")
    return f"({text})" if outcome.get("baseline") else text


def reach_text(network: NetworkResult) -> str:
    if "to_gateway" in network:
        return f"{counted(network['to_gateway'], 'node')} to a gateway"
    return f"path probability {network['path_probability']:.3f}"


def network_title(name: str, network: Mapping[str, Any]) -> str:
    if name != "optimum":
        return name + (f": gap {gap_text(network)}" if network.get("gap") else "")
    value = amount(network["value"], network["unit"])
    if network["status"] == "optimal":
        return f"{network['objective']} optimum: {value}, proven"
    return f"{network['objective']}, unproven: {value}, bound {network['bound']}"


def baseline_note(name: str) -> str:
    return f"{name} has a 0 dBi antenna, which the optimum does not bound: a point of reference only."


def needs_notes(name: str, outcome: Mapping[str, Any]) -> list[str]:
    """What a protocol was given that the others have to do without."""
    gifts = {"needs_compass": "a compass", "needs_shared_clock": "a shared clock"}
    given = [gift for field, gift in gifts.items() if outcome.get(field)]
    return [f"{name} needs {' and '.join(given)}, which it was given."] if given else []


def has_sites(result: Result) -> bool:
    """Whether the nodes are real places, which have names and a north."""
    return bool(result["settings"]["positions"]) or "longitude_deg" in result["nodes"][0]


def describe_run(result: Result) -> str:
    settings, nodes = result["settings"], result["nodes"]
    gateways = sum(node.get("gateway", False) for node in nodes)
    antennas = f"{PurePath(settings['antenna']).name} antenna"
    if "peak_dbi" in nodes[0]:
        antennas = f"antennas of {_span(node['peak_dbi'] for node in nodes)} dBi"
    parts = [
        counted(len(nodes), "node"),
        *[counted(gateways, "gateway")] * bool(gateways),
        f"{_span(node.get('tx_power_dbm', settings['tx_power_dbm']) for node in nodes)} dBm",
        antennas,
        f"seed {settings['seed']}",
    ]
    if "samples" in result:
        parts += [*_changes(result), f"at {result['time_s']:g} s"]
    return ", ".join(parts)


def _changes(result: Result) -> list[str]:
    settings, parts = result["settings"], []
    if settings["mobility"] == "random-waypoint":
        parts.append(
            f"random waypoint at {_span((settings['min_speed_mps'], settings['max_speed_mps']))} m/s"
        )
    elif settings["mobility"]:
        parts.append(f"moving as in {PurePath(settings['mobility']).name}")
    for on, noun in (False, "failure"), (True, "join"):
        if count := sum(switch["on"] == on for switch in result.get("switches", ())):
            parts.append(counted(count, noun))
    return parts


def over_time_note(settings: Mapping[str, Any]) -> str:
    instants = counted(settings["share_samples"], "random instant")
    after = f" after {settings['warm_up_s']:g} s" * bool(settings["warm_up_s"])
    return f"The mean share of the optimum is over {instants}{after}. In an outage it is below half."


def demands_notes(settings: Mapping[str, Any]) -> list[str]:
    """What a link has to withstand before it counts."""
    margin_db, error_deg = settings.get("margin_db"), settings.get("pointing_error_deg")
    keeps = f"keeps a margin of {margin_db:g} dB" if margin_db else "holds"
    error = f" with both beams off by up to {error_deg:g}°" if error_deg else ""
    return [f"A link counts only if it {keeps}{error}."] if margin_db or error_deg else []


def is_planned(settings: Mapping[str, Any], has_gateways: bool) -> bool:
    """Whether a run's optimum is one that somebody may want to install."""
    return bool(has_gateways or settings["positions"] or demands_notes(settings))


def map_key(result: Result) -> str:
    key = "Wedges are beams, and colours are components."
    if "gateway" in result["nodes"][0]:
        key = "Wedges are beams and squares are gateways. Nodes in grey reach none."
    if "switches" in result or not all(node["on"] for node in result["nodes"]):
        key += " A hollow node is off."
    return key + " Obstacles are brown." * ("obstacles" in result)


def _span(values: Iterable[float]) -> str:
    ordered = sorted(round(value, 4) for value in values)
    return f"{ordered[0]:g}" if ordered[0] == ordered[-1] else f"{ordered[0]:.3g} to {ordered[-1]:.3g}"
