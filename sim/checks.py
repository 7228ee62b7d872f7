"""Before a run: refusing what would fail only later, and warning of settings that will not do as meant."""

from functools import partial

from beamforming.errors import warn
from optimizer.objectives import checked_objective
from scenarios import Scenario
from scenarios.schedule import parse_event
from scenarios.validation import warn_if_set
from sim.engine.settings import EngineSettings
from sim.outcomes import optimum_data
from sim.over_time import INSTANT_SETTINGS
from sim.settings import Settings
from sim.traffic.runs import check_traffic


def check_run(settings: Settings, scenario: Scenario) -> None:
    checked_objective(settings.objective, settings.k, scenario.start)
    if settings.solves and settings.solver != "auto":
        optimum_data(settings, scenario.start, 0.0)  # refuses a model that is too large
    check_traffic(settings, scenario)
    _warn_of_unused(settings, scenario)
    _warn_of_deaf_radios(settings, scenario)


def _warn_of_unused(settings: Settings, scenario: Scenario) -> None:
    unused = partial(warn_if_set, settings)
    if not settings.solves:
        unused("solver time_limit_s", "on a simulation; --compare-optimum also solves the network")
    if settings.objective != "k-connected":
        unused("k", "without --objective k-connected")
    if scenario.static:
        unused("samples", "unless nodes move, fail or join")
    if scenario.static or not settings.solves or not settings.protocol:
        unused(" ".join(INSTANT_SETTINGS), "without a changing network, a protocol and the optimum")
    for option, events in ("--fail", settings.fail), ("--join", settings.join):
        for event in events:
            if settings.duration_s and parse_event(event)[1] > settings.duration_s:
                warn(f"{option} {event} comes too late: the run ends at {settings.duration_s:g} s")
    if not (settings.protocol or settings.traffic):
        names = " ".join([*EngineSettings.model_fields, "duration_s" * scenario.static])
        unused(names, "on the optimum, which is over the link budget alone; --margin asks for more of a link")
        return
    if settings.fading != "nakagami":
        unused("nakagami_shape", "without --fading nakagami")
    if not settings.carrier_sense:
        unused("sense_delay_s", "with --no-carrier-sense")
    if not settings.collisions:
        unused("interference_cutoff_db", "with --no-collisions")
    if scenario.movement is None:
        unused("movement_step_s", "without --mobility")


def _warn_of_deaf_radios(settings: Settings, scenario: Scenario) -> None:
    """A gap would then be charged to the protocols, though it is the radios'."""
    start, least_dbm = scenario.start, settings.noise_dbm + settings.sinr_db
    weakest_dbm = start.radios.sensitivity_dbm.min() + start.margin_db
    if (settings.protocol or settings.traffic) and weakest_dbm < least_dbm:
        warn(
            f"links count down to {weakest_dbm:g} dBm, but no frame is received below {least_dbm:g} dBm, "
            "which is --noise plus --sinr; lower those to suit the sensitivity"
        )
