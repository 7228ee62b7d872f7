"""Whether the links of a plan that is to last came up, and still stand."""

import math
from collections.abc import Iterable

#: A link that brings no beacon in so many periods never came up.
_TRIAL_PERIODS = 8


class Watch:
    """The beacons of a node's `partners`, from `now_s` on."""

    def __init__(self, partners: Iterable[int], now_s: float, period_s: float, expiry_periods: float) -> None:
        self._trial_end_s, self._expiry_s = now_s + _TRIAL_PERIODS * period_s, expiry_periods * period_s
        self._heard_s = dict.fromkeys(partners, math.inf)

    def hear(self, node: int, now_s: float) -> None:
        if node in self._heard_s:
            self._heard_s[node] = now_s

    def never_heard(self, now_s: float) -> set[int]:
        """The partners whose links failed their trial."""
        silent = {node for node, heard_s in self._heard_s.items() if heard_s == math.inf}
        return silent if now_s > self._trial_end_s else set()

    def has_lost(self, now_s: float) -> bool:
        """Whether a link that came up has fallen silent."""
        return min(self._heard_s.values(), default=now_s) < now_s - self._expiry_s
