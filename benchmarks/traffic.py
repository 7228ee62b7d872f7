"""The figures of docs/traffic.md.

python benchmarks/traffic.py                      # light load, the bound, memory, and the cost of a run
python benchmarks/traffic.py out/study.sqlite     # the tables of the study examples/traffic.toml
"""

import sys
import time
import tracemalloc
from collections import defaultdict
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from scenarios import build_scenario
from sim import Rdb, Settings, compare, open_study
from sim.results import networks_of
from sim.studies.summary import estimate
from sim.traffic.runs import new_network

SEEDS = range(1001, 1011)


def mean(values, form="{:.1f}"):
    found = estimate(values)
    return f"{form.format(found['mean'])} ± {form.replace('+', '').format(found['ci'])}"


def table(header, rows):
    print(f"\n| {' | '.join(header)} |\n| --- |{' ---: |' * (len(header) - 1)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def light_load():
    """The share delivered at a packet a second, less the path probability, in points."""
    apart = defaultdict(list)
    for seed in SEEDS:
        result = compare(Settings(seed=seed, traffic=1, compare_optimum=True))
        for name, row in networks_of(result).items():
            apart[name].append(100 * (row["traffic"]["delivery_ratio"] - row["path_probability"]))
    rows = [[name, mean(own, "{:+.1f}"), f"{max(own, key=abs):+.1f}"] for name, own in apart.items()]
    table(["Beams", "Delivered less path probability", "Farthest seed"], rows)


def over_the_bound():
    """The most that any row delivers of the packets with a path, at a rate just above its bound."""
    shares = []
    for seed in SEEDS[:3]:
        for protocol in "omni", "rdb", "none":
            settings = Settings(seed=seed, protocol=protocol, traffic=1, traffic_duration_s=0.3)
            (row,) = networks_of(compare(settings)).values()
            (row,) = networks_of(
                compare(settings.changed(traffic=1.05 * row["traffic"]["rate_bound"]))
            ).values()
            traffic = row["traffic"]
            shares.append(traffic["delivery_ratio"] / traffic["routable_share"])
    print(
        f"\nAt 1.05 times the bound, {len(shares)} runs deliver at most {max(shares):.0%} of what has a path"
    )


def cost():
    for rate in None, 1:
        began_s = time.process_time()
        compare(Settings(traffic=rate, compare_optimum=True))
        print(f"The default run with traffic={rate}: {time.process_time() - began_s:.1f} CPU s")


def memory():
    settings = Settings(traffic=40, side_m=300, routing="link-state")
    network = new_network(settings, build_scenario(settings), Rdb)
    network.start_traffic()
    tracemalloc.start()
    for time_s in 5, 10, 20:
        network.run(time_s)
        held_mb = tracemalloc.get_traced_memory()[0] / 1e6
        print(f"After {network.traffic()['offered']:,} packets: {held_mb:.2f} MB")
    tracemalloc.stop()


def study_tables(store):
    study = open_study(store)
    runs = defaultdict(lambda: defaultdict(dict))
    for row in study["rows"]:
        settings = study["points"][row["point"]]["settings"]
        if "traffic" in row:
            name = settings["objective"] if row["name"] == "optimum" else row["name"]
            runs[name][settings["traffic"]][row["seed"]] = row | row["traffic"]
    rates = sorted(runs["mndb"])
    heads = [f"{rate:g}/s" for rate in rates]

    def over_rates(title, measure, form="{:.1f}"):
        rows = [
            [name, *(mean(list(map(measure, own[rate].values())), form) for rate in rates)]
            for name, own in runs.items()
        ]
        table([title, *heads], rows)

    def fixed(own):
        rows = list(own[rates[0]].values())
        sustained = [rate / row["rate_bound"] for rate in rates for row in own[rate].values() if kept_up(row)]
        return [
            f"{len(rows)}, {sum(row['status'] not in ('ok', 'optimal') for row in rows)}",
            mean([row["path_probability"] for row in rows], "{:.2f}"),
            *(mean([row[name] for row in rows]) for name in ("links", "mean_hops", "rate_bound")),
            f"{max(sustained, default=0):.2f}",
        ]

    header = [
        "Beams",
        "Runs, unproven",
        "Path probability",
        "Links",
        "Hops",
        "Rate bound",
        "Most of it sustained",
    ]
    table(header, [[name, *fixed(own)] for name, own in runs.items()])
    over_rates("Delivered, %", lambda row: 100 * row["delivery_ratio"])
    over_rates("Mean delay, ms", lambda row: 1000 * row["delay_s"]["mean"], "{:.0f}")
    over_rates(
        "Collisions a delivered packet", lambda row: row["losses"]["collision"] / row["delivered"], "{:.2f}"
    )

    def apart(first, second, rate):
        both = sorted(first[rate].keys() & second[rate].keys())
        return [
            100 * (first[rate][seed]["delivery_ratio"] - second[rate][seed]["delivery_ratio"])
            for seed in both
        ]

    pairs = [(name, "path-probability") for name in runs if name != "path-probability"]
    rows = [
        [f"{a} − {b}", *(mean(apart(runs[a], runs[b], rate), "{:+.1f}") for rate in rates)]
        for a, b in [*pairs, ("min-hops", "max-links")]
    ]
    table(["Delivered, paired, points", *heads], rows)


def kept_up(row):
    """Whether 95% of the packets that had a path were delivered."""
    return row["delivered"] >= 0.95 * (row["offered"] - row["drops"]["no_route"])


if __name__ == "__main__":
    if sys.argv[1:]:
        study_tables(sys.argv[1])
    else:
        light_load()
        over_the_bound()
        cost()
        memory()
