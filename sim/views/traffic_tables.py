"""The cells and notes that traffic adds to tables."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from sim.results import NetworkResult, Result, Traffic, networks_of
from sim.views.captions import counted, number_text


def delivery_cells(network: NetworkResult) -> list[str]:
    """The share delivered and the mean delay."""
    if not (traffic := network.get("traffic")):
        return ["-", "-"]
    ratio = traffic["delivery_ratio"]
    return ["-" if ratio is None else f"{ratio:.1%}", _ms(traffic["delay_s"]["mean"])]


def traffic_notes(settings: Mapping[str, Any], has_optimum: bool) -> list[str]:
    """What a reader could otherwise mistake, in a run and a study alike."""
    oracle = "ideal routing is an oracle: it knows every link at once, and sends no frames."
    held = "The optimum's traffic is measured on its held beams. It is no bound: a protocol may beat it."
    return [oracle] * (settings["routing"].lower() == "ideal") + [held] * has_optimum


def traffic_title(settings: Mapping[str, Any]) -> str:
    to = "any gateway" if settings["traffic_to"] == "gateway" else "random nodes"
    rate = f"{settings['traffic']:g} packet{'s' * (settings['traffic'] != 1)}"
    size, routing = counted(settings["packet_bytes"], "byte"), PurePath(settings["routing"]).name
    return f"Traffic: {rate} of {size} a second from each node to {to}, {routing} routing"


def traffic_rows(result: Result) -> tuple[list[str], list[list[str]], list[str]]:
    """The header, rows and notes of the traffic table. A cause that dropped nothing has no column."""
    own = {name: network["traffic"] for name, network in networks_of(result).items() if "traffic" in network}
    causes = list(dict.fromkeys(c for each in own.values() for c, count in each["drops"].items() if count))
    overhead = any(each["routing_bytes"] for each in own.values())
    header = ["", "offered", "delivered", *(cause.replace("_", " ") for cause in causes), "queued"]
    header += ["kbit/s", "p95 delay", "hops", *["routing bytes"] * overhead, "rate bound"]
    rows = []
    for name, each in own.items():
        counts = [each["offered"], each["delivered"], *map(each["drops"].get, causes), each["queued"]]
        hops = "-" if each["mean_hops"] is None else f"{each['mean_hops']:.1f}"
        speeds = [number_text(each["goodput_bps"] / 1000), _ms(each["delay_s"]["p95"]), hops]
        costs = [f"{each['routing_bytes']:,}"] * overhead
        rows.append([name, *(f"{count:,}" for count in counts), *speeds, *costs, _bound(each)])
    return header, rows, _bound_notes(result, own)


def _bound_notes(result: Result, own: dict[str, Traffic]) -> list[str]:
    notes = [
        "Rate bound: above this rate a node, a row's links cannot carry all the packets that have a path."
    ]
    if any(each["rate_bound_exact"] is False for each in own.values()):
        notes.append("≤ marks a bound that holds, but whose linear program was too large to finish.")
    if "samples" in result:
        notes.append("The links changed, so the bounds are those of the last instant alone.")
    elif turning := [name for name, each in own.items() if each["turns"]]:
        notes.append(
            f"Beams turned under traffic, so the rate bound need not hold for: {', '.join(turning)}."
        )
    for name, each in own.items():
        if name == "optimum" or not result["protocols"][name]["baseline"]:
            reach = (
                f"{counted(each['any_beams_pairs'], 'pair')}, or {each['any_beams_share']:.1%} of the packets"
            )
            return [*notes, f"Beams that turn for each packet could connect at most {reach} on average."]
    return notes


def _bound(traffic: Traffic) -> str:
    rate = traffic["rate_bound"]
    return "-" if rate is None else "≤ " * (not traffic["rate_bound_exact"]) + f"{number_text(rate)}/s"


def _ms(seconds: float | None) -> str:
    return "-" if seconds is None else f"{number_text(1000 * seconds)} ms"
