"""Figures of one run."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Wedge

from beamforming import Antenna
from beamforming.arrays import Floats
from sim.outcomes import Data
from sim.views.framing import framed
from sim.views.style import COLOURS, GREY, panels, series_styles
from sim.views.tables import describe_run, gap_text

_MOST_LABELS = 60
_LONGEST_LABEL = 12
_PATTERN_DEPTH_DB = 40


def networks_figure(result: Data) -> Figure:
    """Each protocol's network beside the optimum's."""
    titled = []
    for name, run in result["protocols"].items():
        titled.append((name + (f": gap {gap_text(run)}" if run.get("gap") else ""), run))
    if optimum := result["optimum"]:
        titled.append((optimum_title(optimum), optimum))
    positions_m = np.array([(node["x_m"], node["y_m"]) for node in result["nodes"]])
    framed_m, remark = framed(result)
    figure, axes = network_panels(len(titled), framed_m)
    for ax, (title, network) in zip(axes, titled, strict=True):
        on = [node["on"] for node in result["nodes"]]
        draw_network(ax, title, positions_m, network, result["antenna"]["beamwidth_deg"], on)
    if len(positions_m) <= _MOST_LABELS:
        for node, position_m in zip(result["nodes"], positions_m, strict=True):
            name = "".join(char if char.isprintable() else " " for char in node["id"])
            name = name if len(name) <= _LONGEST_LABEL else "…" + name[1 - _LONGEST_LABEL :]
            axes[-1].annotate(
                name, position_m, (3, 3), textcoords="offset points", fontsize=5.5, color="#444"
            )
    figure.suptitle(
        f"{describe_run(result)}\nWedges are beams, and colours are components. {remark}\n", fontsize=10
    )
    return figure


def optimum_title(optimum: Data) -> str:
    if optimum["status"] == "optimal":
        return f"{optimum['objective']} optimum: {optimum['value']} {optimum['unit']}, proven"
    return f"{optimum['objective']}, unproven: {optimum['value']} {optimum['unit']}, bound {optimum['bound']}"


def network_panels(count: int, positions_m: Floats) -> tuple[Figure, list[Any]]:
    """Axes of equal scale that frame `positions_m`."""
    margin_m = 0.07 * (float(np.ptp(positions_m, axis=0).max()) or 1.0)
    corners_m = np.array([positions_m.min(axis=0) - margin_m, positions_m.max(axis=0) + margin_m])
    width_m, height_m = np.ptp(corners_m, axis=0)
    shape = float(np.clip(height_m / width_m, 0.4, 1.3))
    spare_m = np.maximum([height_m / shape - width_m, width_m * shape - height_m], 0) / 2
    corners_m += [-spare_m, spare_m]
    figure, axes = panels(count, 4.2, 1.2 + 3.6 * shape)
    for ax in axes:
        ax.set(xlim=corners_m[:, 0], ylim=corners_m[:, 1], aspect="equal")
        ax.tick_params(labelsize=7)
    figure.supxlabel("x (m)", fontsize=9)
    figure.supylabel("y (m)", fontsize=9)
    return figure, axes


def draw_network(
    ax: Any,
    title: str,
    positions_m: Floats,
    network: Data,
    beamwidth_deg: float,
    on: list[bool] | None = None,
) -> None:
    """Nodes, beams and links, with a colour for each of the largest components."""
    working = np.array(on or [True] * len(positions_m))
    labels = np.array(network["component"])
    sizes = np.bincount(labels)
    colours = np.array([COLOURS[i] if i < len(COLOURS) and sizes[i] > 1 else GREY for i in labels])
    crowding = min(1.0, (50 / len(positions_m)) ** 0.5)
    radius_m = 0.06 * crowding * max(np.ptp(ax.get_xlim()), np.ptp(ax.get_ylim()))
    if network["beams_deg"] is not None:
        wedges = [
            Wedge(tuple(position_m), radius_m, beam_deg - beamwidth_deg / 2, beam_deg + beamwidth_deg / 2)
            for position_m, beam_deg in zip(
                positions_m[working], np.array(network["beams_deg"])[working], strict=True
            )
        ]
        ax.add_collection(PatchCollection(wedges, facecolors=colours[working], alpha=0.3, linewidths=0))
    edges = np.array(network["edges"], dtype=int).reshape(-1, 2)
    ax.add_collection(
        LineCollection(list(positions_m[edges]), colors=colours[edges[:, 0]], linewidths=crowding)
    )
    ax.scatter(*positions_m[working].T, s=14 * crowding, c=colours[working], zorder=3, linewidths=0)
    ax.scatter(*positions_m[~working].T, s=20, c="black", marker="x", zorder=3, linewidths=0.8)
    ax.set_title(f"{title}\npath probability {network['path_probability']:.3f}, {network['links']} links")


def samples_figure(result: Data) -> Figure:
    """Connectivity at the compared instants of a changing network."""
    figure, (ax,) = panels(1, 7.5, 4)
    samples, styles = result["samples"], series_styles(result["protocols"])
    times_s = [sample["time_s"] for sample in samples]
    for name in result["protocols"]:
        values = [sample["protocols"][name]["path_probability"] for sample in samples]
        ax.plot(times_s, values, label=name, markersize=4, **styles[name])
    if result["optimum"]:
        best = [sample["optimum"]["path_probability"] for sample in samples]
        proven = all(sample["optimum"]["status"] == "optimal" for sample in samples)
        name = f"{result['optimum']['objective']} {'optimum' if proven else 'best found'}"
        ax.plot(times_s, best, "k.-", label=name)
        bounds = [sample["optimum"]["path_probability_bound"] for sample in samples]
        if None not in bounds and bounds != best:
            ax.fill_between(times_s, best, bounds, color="black", alpha=0.12, label="up to the bound")
    ax.set(xlabel="time (s)", ylabel="path probability", ylim=(0, 1.03), title=describe_run(result))
    ax.grid()
    figure.legend(loc="outside right center")
    return figure


def antenna_figure(antenna: Antenna, name: str) -> Figure:
    figure = Figure(figsize=(4.6, 4.8))
    ax: Any = figure.add_subplot(projection="polar")
    bearings_deg = np.linspace(0, 360, 1441)
    gains_dbi = antenna.gain_dbi(0.0, bearings_deg)
    top_dbi = 5 * np.ceil(gains_dbi.max() / 5 + 0.2)
    shown_dbi = np.maximum(gains_dbi, top_dbi - _PATTERN_DEPTH_DB)
    ax.plot(np.radians(bearings_deg), shown_dbi, color=COLOURS[0])
    ax.fill(np.radians(bearings_deg), shown_dbi, color=COLOURS[0], alpha=0.12)
    ax.set(ylim=(top_dbi - _PATTERN_DEPTH_DB, top_dbi), yticks=top_dbi - np.arange(0, _PATTERN_DEPTH_DB, 10))
    ax.set_rlabel_position(112)
    ax.set_title(f"{name}\ngain in dBi with the beam at 0°; peak {gains_dbi.max():.2f} dBi")
    return figure
