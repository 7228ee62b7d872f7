"""A network drawn on a Matplotlib axis."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection, PatchCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.patches import Wedge
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import IdentityTransform

from beamforming.arrays import Floats
from sim.results import NetworkResult, NodeResult, ObstacleResult, Result
from sim.views.captions import counted, has_sites, reach_text
from sim.views.framing import positions_of
from sim.views.style import COLOURS, GREY, OBSTACLE_COLOUR, panels

_LONGEST_NAME = 16
_MOST_NAMES_TRIED = 1000
_MOST_NAMES = 50
_MANY_NODES = 200


def network_panels(count: int, positions_m: Floats) -> tuple[Figure, list[Any]]:
    """Axes of equal scale that frame `positions_m`."""
    corners_m = _corners_m(positions_m)
    width_m, height_m = np.ptp(corners_m, axis=0)
    scale = 1.7 if count == 1 or len(positions_m) > _MANY_NODES else 1.0
    figure, axes = panels(count, 4.2 * scale, scale * (1.2 + 3.6 * height_m / width_m))
    for ax in axes:
        frame(ax, positions_m)
        ax.tick_params(labelsize=7)
    figure.supxlabel("x (m)", fontsize=9)
    figure.supylabel("y (m)", fontsize=9)
    return figure, axes


def frame(ax: Any, positions_m: Floats) -> None:
    corners_m = _corners_m(positions_m)
    ax.set(xlim=corners_m[:, 0], ylim=corners_m[:, 1], aspect="equal")


def _corners_m(positions_m: Floats) -> Floats:
    """Of a box round the positions that is neither too flat nor too tall."""
    margin_m = 0.07 * (float(np.ptp(positions_m, axis=0).max()) or 1.0)
    corners_m = np.array([positions_m.min(axis=0) - margin_m, positions_m.max(axis=0) + margin_m])
    width_m, height_m = np.ptp(corners_m, axis=0)
    shape = float(np.clip(height_m / width_m, 0.4, 1.3))
    spare_m = np.maximum([height_m / shape - width_m, width_m * shape - height_m], 0) / 2
    return corners_m + np.array([-spare_m, spare_m])


def draw_map(ax: Any, result: Result, network: NetworkResult, title: str, named: bool) -> None:
    """One of a result's networks, among its obstacles. `ax` must be framed already."""
    _draw_obstacles(ax, result.get("obstacles", []))
    draw_links(ax, title, result["nodes"], network, result["antenna"]["beamwidth_deg"])
    if named:
        ax.add_artist(_Names(result["nodes"], network))
    if has_sites(result):
        arrow = {"arrowstyle": "-|>", "color": "#333"}
        style = {"ha": "center", "va": "top", "fontsize": 8, "arrowprops": arrow}
        ax.annotate("N", (1.025, 1), (0, -20), xycoords="axes fraction", textcoords="offset points", **style)


def draw_links(
    ax: Any, title: str, nodes: Sequence[NodeResult], network: NetworkResult, beamwidth_deg: float
) -> None:
    """Nodes, beams and links. A node's own beamwidth takes the place of `beamwidth_deg`."""
    positions_m = positions_of(nodes)
    working = np.array([node["on"] for node in nodes])
    gateway = np.array([node.get("gateway", False) for node in nodes])
    colours = _colours(np.array(network["component"]), gateway)
    crowding = min(1.0, (50 / len(nodes)) ** 0.5)
    radius_m = 0.06 * crowding * max(np.ptp(ax.get_xlim()), np.ptp(ax.get_ylim()))
    if network["beams_deg"] is not None:
        wedges = [
            Wedge((node["x_m"], node["y_m"]), radius_m, beam_deg - half_deg, beam_deg + half_deg)
            for node, beam_deg in zip(nodes, network["beams_deg"], strict=True)
            for half_deg in [node.get("main_lobe_deg", beamwidth_deg) / 2]
            if node["on"]
        ]
        ax.add_collection(PatchCollection(wedges, facecolors=colours[working], alpha=0.3, linewidths=0))
    edges = np.array(network["edges"], dtype=int).reshape(-1, 2)
    width = max(crowding, 0.4)
    ax.add_collection(LineCollection(list(positions_m[edges]), colors=colours[edges[:, 0]], linewidths=width))
    dots, squares = working & ~gateway, working & gateway
    ax.scatter(*positions_m[dots].T, s=14 * width, c=colours[dots], zorder=3, linewidths=0)
    if squares.any():
        ax.scatter(
            *positions_m[squares].T, s=34, c=colours[squares], marker="s", zorder=4, edgecolors="black"
        )
    ax.scatter(
        *positions_m[~working].T, s=20 * width, c="white", edgecolors="black", zorder=3, linewidths=0.8
    )
    ax.set_title(f"{title}\n{reach_text(network)}, {counted(network['links'], 'link')}", parse_math=False)


def _colours(labels: Any, gateway: Any) -> Any:
    """A colour for each component with a gateway or, with no gateways, for each of the largest."""
    if gateway.any():
        coloured = np.unique(labels[gateway]).tolist()
    else:
        coloured = np.flatnonzero(np.bincount(labels)[: len(COLOURS)] > 1).tolist()
    by_label = {label: COLOURS[rank % len(COLOURS)] for rank, label in enumerate(coloured)}
    return np.array([by_label.get(label, GREY) for label in labels.tolist()])


def _draw_obstacles(ax: Any, obstacles: list[ObstacleResult]) -> None:
    areas = [
        Path.make_compound_path(*(Path(ring, closed=True) for ring in each["points_m"]))
        for each in obstacles
        if each["kind"] == "polygon"
    ]
    walls = [each["points_m"][0] for each in obstacles if each["kind"] == "line"]
    if areas:
        fill = PathCollection(areas, facecolors=OBSTACLE_COLOUR, alpha=0.4, linewidths=0, zorder=0.5)
        ax.add_collection(fill, autolim=False)
    if walls:
        ax.add_collection(
            LineCollection(walls, colors=OBSTACLE_COLOUR, linewidths=2.5, zorder=0.5), autolim=False
        )


class _Names(Artist):
    """Names that fit beside their nodes, chosen at the size drawn: gateways first, then by links."""

    zorder = 5

    def __init__(self, nodes: Sequence[NodeResult], network: NetworkResult) -> None:
        super().__init__()
        self.set_in_layout(False)
        self._nodes = nodes
        links = np.bincount(np.array(network["edges"], dtype=int).ravel(), minlength=len(nodes))
        self._order = np.lexsort((-links, np.array([not node.get("gateway") for node in nodes])))

    def draw(self, renderer: Any) -> None:
        ax: Any = self.axes
        places = ax.transData.transform(positions_of(self._nodes))
        shown = ((places >= ax.bbox.min) & (places <= ax.bbox.max)).all(axis=1)
        pad = renderer.points_to_pixels(1.5)
        dots = np.hstack((places[shown] - pad / 2, places[shown] + pad / 2))
        names = np.empty((0, 4))
        for index in self._order[shown[self._order]][:_MOST_NAMES_TRIED]:
            node = self._nodes[index]
            text = self._text(node["id"])
            size, gap = text.get_window_extent(renderer).size, pad * (2.2 if node.get("gateway") else 1.4)
            taken = names if node.get("gateway") else np.vstack((names, dots))
            for side in (1, 1), (0, 1), (1, 0), (0, 0):
                low = places[index] + np.where(side, gap, -gap - size)
                clear = not ((low < taken[:, 2:]) & (low + size > taken[:, :2])).all(axis=1).any()
                if clear and ax.bbox.contains(*low) and ax.bbox.contains(*(low + size)):
                    names = np.vstack((names, [*(low - pad), *(low + size + pad)]))
                    text.set_position(low)
                    text.draw(renderer)
                    break
            if len(names) == _MOST_NAMES:
                return

    def _text(self, name: str) -> Text:
        name = "".join(char if char.isprintable() else " " for char in name)
        return Text(
            text=name if len(name) <= _LONGEST_NAME else "…" + name[1 - _LONGEST_NAME :],
            figure=self.figure,
            transform=IdentityTransform(),
            verticalalignment="bottom",
            fontsize=6,
            color="#333",
            parse_math=False,
            bbox={"boxstyle": "round,pad=0.1", "facecolor": "white", "alpha": 0.7, "linewidth": 0},
        )
