"""Figures of one run."""

import textwrap
from collections import Counter
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from beamforming import Antenna, Codebook, Snapshot
from sim.results import Result, networks_of
from sim.views.captions import counted, describe_run, has_sites, map_key, network_title
from sim.views.framing import framed
from sim.views.maps import draw_map, network_panels
from sim.views.measures import main_measure
from sim.views.style import COLOURS, panels, series_styles

_MOST_NUMBERED = 60
_MOST_METRICS = 12
_PATTERN_DEPTH_DB = 40


def networks_figure(result: Result) -> Figure:
    """Each protocol's network beside the optimum's. Generated nodes are numbered in the last one only."""
    networks = networks_of(result)
    framed_m, remark = framed(result)
    figure, axes = network_panels(len(networks), framed_m)
    for ax, (name, network) in zip(axes, networks.items(), strict=True):
        named = has_sites(result) or (ax is axes[-1] and len(result["nodes"]) <= _MOST_NUMBERED)
        draw_map(ax, result, network, network_title(name, network), named)
    key = textwrap.fill(f"{map_key(result)} {remark}", int(12 * figure.get_figwidth()))
    figure.suptitle(f"{describe_run(result)}\n{key}\n", fontsize=10, wrap=True)
    return figure


def samples_figure(result: Result) -> Figure:
    """Connectivity at the compared instants of a changing network."""
    figure, (ax,) = panels(1, 7.5, 4)
    samples, styles = result["samples"], series_styles(result["protocols"])
    column, bound, label = main_measure(result["settings"]["objective"])
    top = 1 if column == "path_probability" else len(result["nodes"])
    times_s = [sample["time_s"] for sample in samples]
    for name in result["protocols"]:
        values = [sample["protocols"][name][column] for sample in samples]
        ax.plot(times_s, values, label=name, markersize=4, **styles[name])
    if optima := [sample["optimum"] for sample in samples if sample["optimum"]]:
        best, bounds = ([optimum[field] for optimum in optima] for field in (column, bound))
        proven = all(optimum["status"] == "optimal" for optimum in optima)
        name = f"{result['settings']['objective']} {'optimum' if proven else 'best found'}"
        ax.plot(times_s, best, "k.-", label=name)
        if None not in bounds and bounds != best:
            ax.fill_between(times_s, best, bounds, color="black", alpha=0.12, label="up to the bound")
    ax.set(xlabel="time (s)", ylabel=label, ylim=(0, 1.03 * top))
    ax.set_title(describe_run(result), wrap=True)
    ax.grid()
    figure.legend(loc="outside right center")
    return figure


def metrics_figure(result: Result) -> Figure:
    """A panel for each metric that protocols recorded. `result` must have been made with `replay`."""
    runs, styles = result["protocols"], series_styles(result["protocols"])
    metrics = list(dict.fromkeys(metric for run in runs.values() for metric in run["metrics"]))
    figure, axes = panels(min(len(metrics), _MOST_METRICS), 5.0, 3.2)
    for ax, metric in zip(axes, metrics, strict=False):
        for name, run in runs.items():
            if series := result["replay"][name]["metrics"].get(metric):
                times_s, colour = [*series["time_s"], run["duration_s"]], styles[name]["color"]
                mean, low, high = ([*series[end], series[end][-1]] for end in ("mean", "min", "max"))
                ax.step(
                    times_s, mean, where="post", color=colour, label=name, marker="o", markevery=[-1], ms=3
                )
                ax.fill_between(times_s, low, high, step="post", color=colour, alpha=0.15, linewidth=0)
        ax.set(xlabel="time (s)", title=metric, xlim=(0, None))
        ax.grid()
        ax.legend(fontsize=8)
    more = f" The first {_MOST_METRICS} of {len(metrics)} metrics." * (len(metrics) > _MOST_METRICS)
    figure.suptitle(f"The mean over nodes, shaded from least to most.{more}", fontsize=9)
    return figure


def antenna_figure(snapshot: Snapshot, name: str | None) -> Figure:
    """The horizontal pattern or, where nodes differ, the commonest ones. Nodes' own have no `name`."""
    figure = Figure(figsize=(4.6, 4.8))
    ax: Any = figure.add_subplot(projection="polar")
    radios, bearings_deg = snapshot.radios, np.linspace(0, 360, 1441)
    counts = Counter(radios.kind.tolist()).most_common(len(COLOURS))
    patterns = [(radios.patterns[kind], count) for kind, count in counts]
    peak_dbi = max(pattern.gain_dbi(0.0, bearings_deg).max() for pattern, _ in patterns)
    top_dbi = 5 * np.ceil(peak_dbi / 5 + 0.2)

    def outline(pattern: Antenna, beam_deg: float) -> Any:
        gains_dbi = pattern.gain_dbi(beam_deg, bearings_deg)
        return np.radians(bearings_deg), np.maximum(gains_dbi, top_dbi - _PATTERN_DEPTH_DB)

    for (pattern, count), colour in zip(patterns, COLOURS, strict=False):
        label = f"{counted(count, 'node')}: {pattern.peak_dbi:.3g} dBi, {pattern.main_lobe_deg:.3g}°"
        ax.plot(*outline(pattern, 0.0), color=colour, label=label)
        ax.fill(*outline(pattern, 0.0), color=colour, alpha=0.12)
        if isinstance(pattern, Codebook) and pattern.steering_deg is not None:
            for beam_deg in pattern.steering_deg:
                ax.plot(*outline(pattern, beam_deg), color=colour, alpha=0.25, linewidth=0.5)
    ax.set(ylim=(top_dbi - _PATTERN_DEPTH_DB, top_dbi), yticks=top_dbi - np.arange(0, _PATTERN_DEPTH_DB, 10))
    ax.set_rlabel_position(112)
    if name is None:
        name = "the nodes' patterns" if len(counts) == len(radios.patterns) else "the commonest patterns"
        figure.legend(loc="outside lower center", ncols=2, fontsize=8)
    ax.set_title(f"{name}\ngain in dBi with the beam at 0°; peak {peak_dbi:.2f} dBi")
    return figure
