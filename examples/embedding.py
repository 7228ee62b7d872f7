"""A network inside your own SimPy model: send a frame, fail a node, and watch bridge repair the damage."""

import numpy as np
import simpy

from optimizer import solve
from scenarios import build_scenario
from sim import Bridge, Network, Settings

env = simpy.Environment()  # its time is in seconds
network = Network(build_scenario(Settings(nodes=20, side_m=700)), Bridge, env=env)


def report(moment):
    pairs = network.connectivity().connected_pairs
    optimum = solve(network.snapshot(), starts=[network.beams_deg])
    print(f"{env.now:5.0f} s, {moment}: {pairs} pairs, and at most {optimum.bound} are possible")


def on_frame(receiver, frame):
    if frame.payload == "goodbye":
        print(f"node {receiver} heard node {frame.sender} say goodbye, at {frame.power_dbm:.0f} dBm")


def operator():
    yield env.timeout(50)
    report("settled")
    busiest = int(np.bincount(network.connectivity().edges.ravel()).argmax())
    yield network.send(busiest, "goodbye")
    network.switch_off(busiest)
    report(f"node {busiest} has failed")
    yield env.timeout(40)
    report("repaired")


network.listen(on_frame)
env.run(until=env.process(operator()))
