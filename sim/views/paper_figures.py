"""Our counterparts of the paper's Figures 3 to 11, from the shipped study."""

from collections.abc import Callable
from functools import partial
from typing import Any, cast

from matplotlib.figure import Figure

from beamforming import Connectivity
from scenarios import build_scenario
from sim.layout import nodes_data
from sim.outcomes import network_data
from sim.results import NetworkResult, Study
from sim.settings import Settings
from sim.studies.columns import Columns
from sim.views.captions import network_title
from sim.views.maps import draw_links, network_panels
from sim.views.study_figures import (
    add_legend,
    draw_cdf,
    draw_distributions,
    draw_means,
    finished,
    optimum_label,
)
from sim.views.style import COLOURS, panels, series_styles

FIGURE_NAMES = [f"figure-{number:02}" for number in range(3, 12)]


def paper_figures(study: Study) -> dict[str, Callable[[], Figure]]:
    figures = [
        partial(_examples, study, 40, "mndb", "degree"),
        partial(_examples, study, 40, "path-probability", "max-links", "min-links"),
        partial(_examples, study, 50, "path-probability", "min-hops"),
        partial(_examples, study, 30, "k-connected"),
        partial(_against_power, study),
        partial(_by_scenario, study, 20),
        partial(_by_scenario, study, 18),
        partial(_cdfs, study, 20),
        partial(_cdfs, study, 18),
    ]
    return dict(zip(FIGURE_NAMES, figures, strict=True))


def _point(study: Study, **values: Any) -> int:
    """The index of the point whose axes, the list of protocols aside, are just these."""
    return next(
        index
        for index, point in enumerate(study["points"])
        if {name: value for name, value in point["values"].items() if name != "protocol"} == values
    )


def _examples(study: Study, nodes: int, *shown: str) -> Figure:
    """One network under each of `shown`: MNDB, or an objective."""
    found = []
    for name in shown:
        point = _point(study, nodes=nodes, objective="degree" if name == "mndb" else name)
        found.append(finished(study, point, "mndb" if name == "mndb" else "optimum"))
    seed = next((rows[0]["seed"] for rows in found if rows), 1)
    settings = Settings(**study["points"][point]["settings"]).changed(seed=seed)
    scenario = build_scenario(settings)
    snapshot = scenario.start
    figure, axes = network_panels(len(shown), snapshot.positions_m)
    for ax, rows in zip(axes, found, strict=True):
        for row in rows:
            links = network_data(Connectivity(snapshot, row["beams_deg"]), row["beams_deg"])
            title = network_title("optimum", row) if row["name"] == "optimum" else "MNDB"
            network = cast(NetworkResult, row | links)
            draw_links(
                ax, title, nodes_data(scenario, 0.0, settings), network, snapshot.antenna.main_lobe_deg
            )
    figure.suptitle(f"{nodes} nodes, {settings.tx_power_dbm:g} dBm, seed {seed}")
    return figure


def _against_power(study: Study) -> Figure:
    figure, (ax,) = panels(1, 7, 4.2)
    indices = [i for i, point in enumerate(study["points"]) if list(point["values"]) == ["tx_power_dbm"]]
    draw_means(ax, study, Columns(study), indices, "tx_power_dbm", "path_probability")
    ax.set_xlabel("transmit power (dBm)")
    add_legend(ax)
    return figure


def _by_scenario(study: Study, power_dbm: int) -> Figure:
    figure, (ax,) = panels(1, 10, 3.8)
    point = _point(study, tx_power_dbm=power_dbm)
    optima = sorted(finished(study, point, "optimum"), key=lambda row: row["path_probability"])
    places = {row["seed"]: place for place, row in enumerate(optima, 1)}
    best, bounds = (
        [row[column] for row in optima] for column in ("path_probability", "path_probability_bound")
    )
    ax.plot(
        places.values(), best, "k_", markersize=7, markeredgewidth=1.6, label=optimum_label("optimum", optima)
    )
    if best != bounds:
        ax.vlines(list(places.values()), best, bounds, color="#777", label="up to its bound")
    for name in "mndb", "bridge":
        if rows := [row for row in finished(study, point, name) if row["seed"] in places]:
            xs, ys = zip(*((places[row["seed"]], row["path_probability"]) for row in rows), strict=True)
            ax.plot(xs, ys, ls="none", markersize=3.5, label=name, zorder=1, **series_styles([name])[name])
    ax.set(xlabel="scenario, in order of its optimum", ylabel="path probability", ylim=(0, 1.03))
    ax.set_title(f"{power_dbm} dBm")
    ax.grid(axis="y")
    add_legend(ax)
    return figure


def _cdfs(study: Study, power_dbm: int) -> Figure:
    figure, (ax,) = panels(1, 7.5, 4.2)
    draw_distributions(ax, study, _point(study, tx_power_dbm=power_dbm))
    degree = finished(study, _point(study, tx_power_dbm=power_dbm, objective="degree"), "optimum")
    draw_cdf(ax, degree, label=optimum_label("degree optimum", degree), color=COLOURS[5], ls="--")
    ax.set_title(f"{power_dbm} dBm")
    add_legend(ax)
    return figure
