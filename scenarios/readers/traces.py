"""`--mobility`: from a trace to movement, and to the times at which nodes enter and leave."""

import math

from beamforming.errors import warn
from scenarios.layout import Layout
from scenarios.limits import TRACE_FILE_MB
from scenarios.movement import Waypoints
from scenarios.readers import samples
from scenarios.readers.formats import identify
from scenarios.readers.numbers import shown
from scenarios.readers.source import Source
from scenarios.readers.tracks import Span, Trace
from scenarios.settings import ScenarioSettings
from scenarios.validation import warn_if_set


def read_trace(path: str, settings: ScenarioSettings) -> tuple[Layout, Waypoints, dict[int, list[Span]]]:
    """The nodes at time 0, their movement, and the spans of those that work only while in the trace."""
    source = Source.read(path, TRACE_FILE_MB, settings.encoding, quiet=True)
    format = identify(source, "--mobility", settings.sheet)
    if format.trace:
        trace = format.trace(source, settings)
    else:
        assert format.table
        trace = samples.trace(format.table(source, samples.wanted(settings)), settings)
    for name, own in ("speed_zero", "an ns-2 trace"), ("mobility_format", "a table"):
        if format.name != own:
            warn_if_set(settings, name, f"on {format.name}", f"{path}: ")
    layout, movement = follow(trace, settings)
    if movement.end_s == 0:
        warn(f"{path}: no node ever moves; nodes that stand still belong in --positions")
    return layout, movement, _presence(trace, settings.presence)


def follow(trace: Trace, settings: ScenarioSettings) -> tuple[Layout, Waypoints]:
    """The nodes at time 0, and their movement."""
    climbs = settings.heights and trace.has_heights
    movement = Waypoints([track if climbs else track[:, :3] for track in trace.tracks])
    heights_m = movement.heights_m(0.0) if climbs else None
    return Layout(trace.ids, movement.positions_m(0.0), trace.projection, heights_m, trace.points), movement


def _presence(trace: Trace, presence: str) -> dict[int, list[Span]]:
    partly = {node: spans for node, spans in enumerate(trace.spans) if spans != [(0, math.inf)]}
    if presence == "traced" or (presence == "auto" and trace.comings == "stated"):
        return partly
    if presence == "auto" and trace.comings and partly:
        node = max(partly, key=lambda node: (partly[node][0][0], -partly[node][-1][1]))
        enters_s, leaves_s = partly[node][0][0], partly[node][-1][1]
        event = f"enters at {enters_s:g} s" if enters_s else f"leaves at {leaves_s:g} s"
        warn(
            f"{trace.path}: node {shown(trace.ids[node])} {event}, but all nodes work throughout. "
            "--presence traced keeps each on only while it is in the trace, "
            "and --presence always confirms this reading"
        )
    return {}
