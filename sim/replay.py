"""A recording of a simulation, compact enough to embed in a page."""

from collections import Counter, defaultdict

from sim.engine.frames import Frame
from sim.engine.network import Network
from sim.outcomes import Data

SECTOR_DEG = 10
_MOST_INSTANTS = 400
_MOST_NODE_INSTANTS = 15_000
_SENDERS_NAMED = 8


def replay_instants(nodes: int) -> int:
    """How many instants to record: fewer for a large network, so that the page stays small."""
    return max(4, min(_MOST_INSTANTS, _MOST_NODE_INSTANTS // nodes))


class Recorder:
    """Watches a network without affecting it."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._instants: list[Data] = []
        self._heard: defaultdict[tuple[int, float], Counter[int]] = defaultdict(Counter)
        network.listen(self._note)

    def sample(self) -> None:
        network = self._network
        connectivity = network.connectivity()
        instant = {
            "time_s": round(network.now_s, 3),
            "beams_deg": [round(beam_deg) for beam_deg in network.beams_deg],
            "edges": connectivity.edges.ravel().tolist(),
            "path_probability": round(connectivity.path_probability, 4),
        }
        if not network.scenario.static:
            instant["positions_m"] = connectivity.snapshot.positions_m.round(1).ravel().tolist()
            instant["off"] = sorted(connectivity.snapshot.off)
        self._instants.append(instant)

    def data(self) -> Data:
        """`heard[node]` has a row for each sector: its centre, frames, senders, and the most heard ones."""
        sectors: list[defaultdict[int, Counter[int]]] = [
            defaultdict(Counter) for _ in self._network.beams_deg
        ]
        for (node, beam_deg), senders in self._heard.items():
            sectors[node][round(beam_deg / SECTOR_DEG) * SECTOR_DEG % 360].update(senders)
        heard = [
            [
                [
                    centre_deg,
                    senders.total(),
                    len(senders),
                    [s for s, _ in senders.most_common(_SENDERS_NAMED)],
                ]
                for centre_deg, senders in sorted(by_sector.items())
            ]
            for by_sector in sectors
        ]
        return {"instants": self._instants, "heard": heard, "sector_deg": SECTOR_DEG}

    def _note(self, node: int, frame: Frame) -> None:
        self._heard[node, round(self._network.beam_deg(node))][frame.sender] += 1
