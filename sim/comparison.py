"""The main job: run each protocol on one scenario, solve the same snapshots, and take the gaps."""

import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import cast

from beamforming import Connectivity
from optimizer import Progress, objective_value
from scenarios import Scenario, build_scenario
from sim.checks import check_run
from sim.engine.protocol import Protocol
from sim.gaps import gap, is_patterned
from sim.layout import antenna_data, nodes_data, obstacles_data
from sim.lineup import Entrant, line_up
from sim.outcomes import (
    Data,
    common_duration_s,
    even_steps,
    network_data,
    optimum_data,
    protocol_data,
)
from sim.over_time import OverTime, over_time_data
from sim.progress import progress_bar
from sim.replay import Recorder, replay_instants
from sim.results import SCHEMA, VERSION, Result
from sim.settings import Settings
from sim.traffic.runs import held_traffic_data, new_network, traffic_data

_PROGRESS_STEPS = 100
_SAMPLED = ("connected_pairs", "path_probability", "links", "to_gateway", "value")
_SAMPLED_PROTOCOL = (*_SAMPLED, "gap")
_SAMPLED_OPTIMUM = (*_SAMPLED, "status", "bound", "path_probability_bound")


def compare(
    settings: Settings | None = None,
    protocols: Sequence[str | type[Protocol]] | None = None,
    *,
    scenario: Scenario | None = None,
    trace: Callable[[Data], object] | None = None,
    replay: bool = False,
    progress: bool = False,
) -> Result:
    """The result of a run, as the plain data that `--json` writes.

    `protocols` (names or classes) and `scenario` take the place of those that `settings` describe. `trace`
    is called with each event. `replay` adds the recording that the report plays, and `progress` shows bars.
    Ctrl-C during the optimization returns the result so far, with `optimum.interrupted` set.
    """
    settings = settings or Settings()
    entrants = line_up(settings, settings.protocol if protocols is None else protocols)
    settings = settings.changed(protocol=[entrant.spec for entrant in entrants])
    scenario = scenario or build_scenario(settings)
    job = _Job(settings, scenario, OverTime(settings, scenario), trace, replay, progress)
    check_run(settings, scenario)

    replays: Data = {}
    runs = {entrant.name: job.simulate(entrant, replays) for entrant in entrants}
    moments: list[Data] = [
        {"time_s": time_s, "protocols": {name: run[index] for name, run in runs.items()}}
        for index, time_s in enumerate(job.instants_s())
    ]
    if settings.solves:
        job.add_optima(moments)
        if settings.traffic and not moments[-1]["optimum"]["interrupted"]:
            moments[-1]["optimum"] |= job.hold_optima(moments)

    last = moments[-1]
    result: Data = {
        "schema": SCHEMA,
        "settings": settings.model_dump(mode="json"),
        "version": VERSION,
        "antenna": antenna_data(job.scenario.start.antenna),
        "time_s": last["time_s"],
        "nodes": nodes_data(job.scenario, last["time_s"] or 0.0, settings),
        "protocols": last["protocols"],
        "optimum": last.get("optimum"),
    }
    for outcome in filter(None, [*last["protocols"].values(), result["optimum"]]):
        if job.scenario.projection and outcome["beams_deg"] is not None:
            positions_m = [(node["x_m"], node["y_m"]) for node in result["nodes"]]
            compass_deg = job.scenario.projection.compass_deg(positions_m, outcome["beams_deg"])
            outcome["beams_compass_deg"] = compass_deg.tolist()
    if job.scenario.start.obstacles:
        result["obstacles"] = obstacles_data(job.scenario)
    if switches := [each._asdict() for each in scenario.switches if each.time_s <= last["time_s"]]:
        result["switches"] = switches
    if not job.scenario.static:
        result["samples"] = list(map(_sample, moments))
    if replay:
        result["replay"] = replays
    return cast(Result, result)


@dataclass
class _Job:
    settings: Settings
    scenario: Scenario
    over_time: OverTime
    trace: Callable[[Data], object] | None
    replay: bool
    progress: bool
    #: What each protocol held at the instants of `over_time`.
    levels: dict[str, list[int]] = field(default_factory=dict)

    def instants_s(self) -> list[float | None]:
        """When protocols are compared. None is each protocol's own end."""
        end_s = common_duration_s(self.settings, self.scenario)
        if end_s is None or self.scenario.static:
            return [end_s]
        return list(even_steps(end_s, self.settings.samples))

    def simulate(self, entrant: Entrant, replays: Data) -> list[Data]:
        """The protocol's outcome at each instant. Its recording, if one is wanted, goes in `replays`."""
        settings, trace = self.settings, self._tagged(entrant.name)
        network = new_network(settings, self.scenario, entrant.protocol, entrant.params, trace)
        compared_s = [time_s or round(network.default_duration_s, 9) for time_s in self.instants_s()]
        end_s = compared_s[-1]
        recorder = Recorder(network) if self.replay else None
        recorded_s = {0.0, *even_steps(end_s, replay_instants(len(self.scenario.ids)))}
        followed_s = Counter(self.over_time.instants_s)
        outcomes, levels = [], self.levels.setdefault(entrant.name, [])
        with progress_bar(self.progress, entrant.name, end_s, "simulated s") as bar:
            for time_s in sorted(
                {*compared_s, *recorded_s, *followed_s, *even_steps(end_s, _PROGRESS_STEPS)}
            ):
                network.run(time_s)
                bar.update(time_s - bar.n)
                if recorder and time_s in recorded_s:
                    recorder.sample()
                levels += [self.over_time.level(network) for _ in range(followed_s[time_s])]
                for _ in range(compared_s.count(time_s)):
                    links = network.connectivity()
                    value = objective_value(links, settings.objective, settings.k)
                    outcome = protocol_data(network, links) | {"value": value}
                    outcomes.append(outcome | network_data(links, network.beams_deg))
        if recorder:
            replays[entrant.name] = recorder.data() | {"metrics": network.metric_series()}
        outcomes[-1] |= traffic_data(settings, network, entrant.name if self.progress else None)
        return outcomes

    def add_optima(self, moments: list[Data]) -> None:
        """Solve each moment from the last one's beams and the protocols', sharing the time that is left."""
        limit_s, began_s = self.settings.time_limit_s, time.monotonic()
        previous: list[list[float]] = []
        interrupted = False
        with progress_bar(self.progress, "optimum", limit_s, "s allowed") as bar:

            def show(state: Progress) -> None:
                bar.set_postfix_str(f"{state.stage}: best {state.value}, bound {state.bound}", refresh=False)
                bar.update(min(time.monotonic() - began_s, limit_s) - bar.n)

            if self.over_time.instants_s:
                interrupted = not self._add_over_time(moments[-1]["protocols"], show)
            for index, moment in enumerate(moments):
                outcomes = moment["protocols"].values()
                starts = previous + [outcome["beams_deg"] for outcome in outcomes if not outcome["baseline"]]
                left_s = 0.0 if interrupted else began_s + limit_s - time.monotonic()
                snapshot = self.scenario.snapshot(moment["time_s"] or 0.0)
                optimum = optimum_data(self.settings, snapshot, left_s / (len(moments) - index), starts, show)
                optimum |= network_data(Connectivity(snapshot, optimum["beams_deg"]), optimum["beams_deg"])
                interrupted = optimum["interrupted"] = interrupted or optimum["interrupted"]
                moment["optimum"], previous = optimum, [optimum["beams_deg"]]
                for outcome in outcomes:
                    outcome["gap"] = gap(outcome, optimum, is_patterned(snapshot))

    def hold_optima(self, moments: list[Data]) -> Data:
        """The traffic on the optima's beams."""
        beams = [(moment["time_s"] or 0.0, moment["optimum"]["beams_deg"]) for moment in moments]
        bar_name = "optimum" if self.progress else None
        return held_traffic_data(self.settings, self.scenario, beams, self._tagged("optimum"), bar_name)

    def _add_over_time(self, outcomes: Data, show: Callable[[Progress], None]) -> bool:
        """False if Ctrl-C cut it short."""
        if optima := self.over_time.optima(show):
            patterned = is_patterned(self.scenario.start)
            for name, outcome in outcomes.items():
                outcome |= over_time_data(self.levels[name], optima, outcome["baseline"], patterned)
        return bool(optima)

    def _tagged(self, name: str) -> Callable[[Data], object] | None:
        trace = self.trace
        return (lambda event: trace({"protocol": name, **event})) if trace else None


def _sample(moment: Data) -> Data:
    """What a result keeps of each compared instant."""

    def keep(outcome: Data, names: tuple[str, ...]) -> Data:
        return {name: outcome[name] for name in names if name in outcome}

    return {
        "time_s": moment["time_s"],
        "protocols": {name: keep(run, _SAMPLED_PROTOCOL) for name, run in moment["protocols"].items()},
        "optimum": keep(moment["optimum"], _SAMPLED_OPTIMUM) if "optimum" in moment else None,
    }
