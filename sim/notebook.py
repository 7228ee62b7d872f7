"""Drawing for users' own figures. Matplotlib is imported only on the first call."""

from typing import Any

from beamforming import InputError
from sim.results import Result, networks_of


def draw_network(result: Result, name: str | None = None, ax: Any = None) -> Any:
    """Draw one network of a `compare` result as `networks.png` does, and return the Matplotlib axis.

    `name` is a protocol's, or "optimum"; by default, the last of them. `ax` is pyplot's current one unless
    it is given.
    """
    from sim.views.captions import network_title
    from sim.views.framing import framed
    from sim.views.maps import draw_map, frame

    if "nodes" not in result:
        raise InputError("draw_network takes the result of `compare`; a study keeps no positions")
    networks = networks_of(result)
    name = list(networks)[-1] if name is None else name
    if name not in networks:
        raise InputError(f"the result has no network {name!r}; choose from {', '.join(networks)}")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.gca()
    frame(ax, framed(result)[0])
    draw_map(ax, result, networks[name], network_title(name, networks[name]), named=True)
    ax.set(xlabel="x (m)", ylabel="y (m)")
    return ax
