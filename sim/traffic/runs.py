"""Traffic under a protocol or on held beams, as plain data, for single runs and studies alike."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from beamforming import Connectivity, InputError
from beamforming.errors import warn
from scenarios import Scenario
from scenarios.validation import flag
from sim.engine.discovery import linkable
from sim.engine.network import Network
from sim.engine.protocol import Protocol
from sim.engine.radio import Steps
from sim.engine.timeline import TICKS_PER_S
from sim.outcomes import Data, common_duration_s
from sim.progress import progress_bar
from sim.protocols.loading import load_class, split_spec
from sim.settings import Settings
from sim.traffic.capacity import least_load
from sim.traffic.ideal import Ideal
from sim.traffic.link_state import LinkState
from sim.traffic.network import TrafficNetwork
from sim.traffic.routing import Routing, check_routing
from sim.traffic.settings import TrafficSettings

Trace = Callable[[Data], object] | None

_BUILT_IN: dict[str, type[Routing]] = {"ideal": Ideal, "link-state": LinkState}
_PROGRESS_STEPS = 100


def load_routing(spec: str) -> type[Routing]:
    path, name = split_spec(spec)
    if not path:
        if name.lower() not in _BUILT_IN:
            raise InputError(f"--routing {spec}: choose from {', '.join(_BUILT_IN)}, or give file.py:Class")
        return _BUILT_IN[name.lower()]
    routing = load_class(path, name)
    try:
        check_routing(routing)
    except InputError as error:
        raise InputError(f"{spec}: {error}") from None
    return routing


def check_traffic(settings: Settings, scenario: Scenario) -> None:
    """Raise now what would show only after a simulation, and warn of settings that have no effect."""
    fields = TrafficSettings.model_fields
    changed = [name for name, field in fields.items() if getattr(settings, name) != field.default]
    if not settings.traffic:
        for name in changed:
            warn(f"{flag(name)} has no effect without --traffic")
        return
    load_routing(settings.routing)
    if settings.traffic_to == "gateway" and not scenario.start.gateways:
        raise InputError(
            "--traffic-to gateway needs a gateway: give --gateway ID, or --node-settings and a column"
        )
    if "traffic_duration_s" in changed and not scenario.static:
        warn("--traffic-duration has no effect when nodes move, fail or join: traffic lasts for --duration")


def new_network(
    settings: Settings,
    scenario: Scenario,
    protocol: type[Protocol],
    params: Mapping[str, Any] | None = None,
    trace: Trace = None,
) -> Network:
    """The network of a run. If it changes, any traffic is on from the start."""
    if not settings.traffic:
        return Network(scenario, protocol, params, settings, trace=trace)
    network = TrafficNetwork(scenario, protocol, params, settings, load_routing(settings.routing), trace)
    if not scenario.static:
        network.start_traffic()
    return network


def traffic_data(settings: Settings, network: Network, bar_name: str | None = None) -> Data:
    """The field `traffic`, if there is any, of a network at the end of its own time.

    A static network runs on to carry it. The bounds are those of the links as they are before that.
    """
    if not isinstance(network, TrafficNetwork):
        return {}
    bounds = _bounds(settings, network.connectivity())
    if network.scenario.static:
        began_s, duration_s = network.now_s, settings.traffic_duration_s
        network.start_traffic()
        with progress_bar(bool(bar_name), f"{bar_name}, traffic", duration_s, "simulated s") as bar:
            for step in range(1, _PROGRESS_STEPS + 1):
                network.run(began_s + duration_s * step / _PROGRESS_STEPS)
                bar.update(duration_s * step / _PROGRESS_STEPS - bar.n)
    return {"traffic": network.traffic() | bounds}


def held_traffic_data(
    settings: Settings,
    scenario: Scenario,
    beams: Sequence[tuple[float, Sequence[float]]],
    trace: Trace = None,
    bar_name: str | None = None,
) -> Data:
    """`traffic_data` of nodes that send nothing else. They hold the `beams` whose time is nearest."""
    changes_s = [0.0] + [(before[0] + after[0]) / 2 for before, after in pairwise(beams)]

    class Held(Protocol):
        needs_compass = needs_shared_clock = True

        def run(self) -> Steps:
            radio = self.radio
            first = sum(time_s <= radio.now_s for time_s in changes_s) - 1
            for time_s, (_, beams_deg) in zip(changes_s[first:], beams[first:], strict=True):
                yield radio.sleep(max(time_s - radio.now_s, 0))
                yield radio.steer(beams_deg[radio.id])

    network = new_network(settings, scenario, Held, trace=trace)
    ready_s = settings.start_spread_s + settings.steering_time_s + 1e-6
    network.run(common_duration_s(settings, scenario) or ready_s)
    return traffic_data(settings, network, bar_name)


def _bounds(settings: Settings, links: Connectivity) -> Data:
    snapshot, to_gateway = links.snapshot, settings.traffic_to == "gateway"
    gateways, working = sorted(snapshot.gateways - snapshot.off), len(snapshot) - len(snapshot.off)
    pairs = linkable(snapshot)
    any_beams = Connectivity.of(snapshot, pairs.a, pairs.b)

    def routable_share(graph: Connectivity) -> float:
        return graph.to_gateway / max(working - len(gateways), 1) if to_gateway else graph.path_probability

    rate, exact = None, None
    one_at_a_time = settings.collisions and settings.sinr_db > 0
    if one_at_a_time and links.links and routable_share(links):
        load, exact = least_load(len(snapshot), links.edges, gateways if to_gateway else None)
        frame_bits = 8 * (settings.header_bytes + settings.packet_bytes)
        airtime_s = max(round(frame_bits * TICKS_PER_S / settings.bit_rate_bps), 1) / TICKS_PER_S
        rate = (1 if to_gateway else working - 1) / (load * airtime_s)
    return {
        "routable_share": routable_share(links),
        "rate_bound": rate,
        "rate_bound_exact": exact,
        "any_beams_pairs": any_beams.connected_pairs,
        "any_beams_share": routable_share(any_beams),
    }
