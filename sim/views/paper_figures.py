"""Our counterparts of the paper's Figures 3 to 11, from the shipped study."""

from collections.abc import Callable
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from beamforming import Connectivity
from scenarios import build_scenario
from sim.outcomes import Data, antenna_data, network_data
from sim.settings import Settings
from sim.views.run_figures import draw_network, network_panels, optimum_title
from sim.views.study_figures import (
    add_legend,
    draw_cdf,
    draw_distributions,
    draw_means,
    finished,
    optimum_label,
)
from sim.views.style import COLOURS, panels, series_styles


def paper_figures(study: Data) -> dict[str, Callable[[], Figure]]:
    return {
        "figure-03": partial(_examples, study, 40, "mndb", "degree"),
        "figure-04": partial(_examples, study, 40, "path-probability", "max-links", "min-links"),
        "figure-05": partial(_examples, study, 50, "path-probability", "min-hops"),
        "figure-06": partial(_examples, study, 30, "k-connected"),
        "figure-07": partial(_against_power, study),
        "figure-08": partial(_by_scenario, study, 20),
        "figure-09": partial(_by_scenario, study, 18),
        "figure-10": partial(_cdfs, study, 20),
        "figure-11": partial(_cdfs, study, 18),
    }


def _point(study: Data, **values: Any) -> Data:
    """The point whose axes, the list of protocols aside, are just these."""
    return next(
        point
        for point in study["points"]
        if {name: value for name, value in point["values"].items() if name != "protocol"} == values
    )


def _examples(study: Data, nodes: int, *shown: str) -> Figure:
    """One network under each of `shown`: MNDB, or an objective."""
    found = []
    for name in shown:
        point = _point(study, nodes=nodes, objective="degree" if name == "mndb" else name)
        found.append(finished(study, point, "mndb" if name == "mndb" else "optimum"))
    seed = next((rows[0]["seed"] for rows in found if rows), 1)
    snapshot = build_scenario(Settings(**point["settings"] | {"seed": seed})).start
    figure, axes = network_panels(len(shown), snapshot.positions_m)
    for ax, rows in zip(axes, found, strict=True):
        for row in rows:
            network = row | network_data(Connectivity(snapshot, row["beams_deg"]))
            title = optimum_title(row) if row["name"] == "optimum" else "MNDB"
            draw_network(
                ax, title, snapshot.positions_m, network, antenna_data(snapshot.antenna)["beamwidth_deg"]
            )
    figure.suptitle(f"{nodes} nodes, {point['settings']['tx_power_dbm']:g} dBm, seed {seed}")
    return figure


def _against_power(study: Data) -> Figure:
    figure, (ax,) = panels(1, 7, 4.2)
    draw_means(
        ax, [point for point in study["points"] if list(point["values"]) == ["tx_power_dbm"]], "tx_power_dbm"
    )
    ax.set_xlabel("transmit power (dBm)")
    add_legend(ax)
    return figure


def _by_scenario(study: Data, power_dbm: int) -> Figure:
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


def _cdfs(study: Data, power_dbm: int) -> Figure:
    figure, (ax,) = panels(1, 7.5, 4.2)
    draw_distributions(ax, study, _point(study, tx_power_dbm=power_dbm))
    degree = finished(study, _point(study, tx_power_dbm=power_dbm, objective="degree"), "optimum")
    draw_cdf(ax, degree, label=optimum_label("degree optimum", degree), color=COLOURS[5], ls="--")
    ax.set_title(f"{power_dbm} dBm")
    add_legend(ax)
    return figure
