"""The metrics that nodes record for themselves."""

from numbers import Real
from statistics import fmean

import numpy as np

from sim.engine.timeline import TICKS_PER_S

_MOST_POINTS = 400
_SPREAD = "mean", "min", "max"

#: A tick, and the mean, least and greatest value at it.
_Point = tuple[int, float, float, float]


class Metric:
    """Each node's last value, and their spread over time.

    Time is cut into spans, and the last change in each makes a point. The spans double whenever there are too
    many points, so memory does not grow with the run.
    """

    def __init__(self, now: int) -> None:
        self._last: dict[int, float] = {}
        self._points: list[_Point] = []
        self._span, self._changed = 1000, now

    def set(self, node: int, value: float, now: int) -> None:
        if now // self._span != self._changed // self._span:
            self._points.append(self._point())
            while len(self._points) >= _MOST_POINTS:
                self._span *= 2
                self._points = list({point[0] // self._span: point for point in self._points}.values())
        self._last[node], self._changed = value, now

    def summary(self) -> dict[str, float]:
        return dict(zip(_SPREAD, self._point()[1:], strict=True))

    def series(self) -> dict[str, list[float]]:
        ticks, *columns = map(list, zip(*self._points, self._point(), strict=True))
        return {"time_s": [tick / TICKS_PER_S for tick in ticks], **dict(zip(_SPREAD, columns, strict=True))}

    def _point(self) -> _Point:
        values = self._last.values()
        least, most = min(values), max(values)
        return self._changed, min(max(fmean(values), least), most), least, most


class Records(dict[str, Metric]):
    """Metrics by name, in the order of their first values."""

    def note(self, node: int, name: str, value: float, now: int) -> None:
        if not (isinstance(name, str) and name):
            raise TypeError(f"a metric's name must be text, not {name!r}")
        if not isinstance(value, (float, int, Real, np.bool_)):
            raise TypeError(f"the metric {name!r} must be a number, not {value!r}")
        if not abs(value) < 1e150:  # also refuses NaN, and what would overflow a variance
            raise ValueError(f"the metric {name!r} must be finite and below 1e150, not {value}")
        if name not in self:
            self[name] = Metric(now)
        self[name].set(node, float(value), now)
