"""What became of the packets, in memory that does not grow with their number."""

import math
from collections import Counter
from typing import Any

from sim.engine.timeline import TICKS_PER_S

#: Why a packet was lost.
DROPS = ("no_route", "queue_full", "retries", "channel_busy", "hop_limit", "off")

#: Delays are counted in bins that are 1% wide.
_BINS_PER_E = 1 / math.log(1.01)


class Ledger:
    def __init__(self) -> None:
        self.offered = 0
        self.drops = dict.fromkeys(DROPS, 0)
        #: The packets that crossed between each pair of nodes, either way.
        self.crossings: Counter[tuple[int, int]] = Counter()
        self._delivered = self._hops = self._delay = 0
        self._in_bin: Counter[int] = Counter()
        self._longest_in_bin: Counter[int] = Counter()

    def deliver(self, hops: int, delay: int) -> None:
        self._delivered += 1
        self._hops += hops
        self._delay += delay
        index = int(math.log(delay) * _BINS_PER_E)
        self._in_bin[index] += 1
        self._longest_in_bin[index] = max(self._longest_in_bin[index], delay)

    def summary(self, queued: int, packet_bytes: int, duration_s: float) -> dict[str, Any]:
        """The counts by their JSON names. A mean over no packets is None."""
        delivered = self._delivered
        return {
            "duration_s": duration_s,
            "offered": self.offered,
            "delivered": delivered,
            "drops": dict(self.drops),
            "queued": queued,
            "delivery_ratio": delivered / self.offered if self.offered else None,
            "goodput_bps": 8 * packet_bytes * delivered / duration_s if duration_s else 0.0,
            "delay_s": {
                "mean": self._delay / delivered / TICKS_PER_S if delivered else None,
                "p95": self._percentile_s(95),
            },
            "mean_hops": self._hops / delivered if delivered else None,
            "link_loads": [[*pair, count] for pair, count in sorted(self.crossings.items())],
        }

    def _percentile_s(self, percent: int) -> float | None:
        """A delay that some packet had, at most 1% above the true percentile."""
        count = 0
        for index in sorted(self._in_bin):
            count += self._in_bin[index]
            if 100 * count >= percent * self._delivered:
                return self._longest_in_bin[index] / TICKS_PER_S
        return None
