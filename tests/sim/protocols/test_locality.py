"""All that a node knows has arrived in its frames."""

from dataclasses import replace

import pytest
import simpy

from scenarios import build_scenario
from sim import Bridge, EngineSettings, Mndb, Network, Settings, Tndb
from sim.engine.timeline import ticks

NODE = 1


def hand_over(network, frame):
    """Give `NODE` a frame as the medium would: in its inboxes, and to its listeners."""
    port = network._medium.port
    if NODE in port.post.readers:
        place = port.post.keep(frame.payload)
        letter = frame.sender, place, frame.power_dbm, frame.size_bytes, ticks(network.now_s)
        port.post.boxes[NODE, 0], port.post.counts[NODE] = letter, 1
        port.post.empty(NODE)
    port.handlers[NODE](frame)


def decisions(protocol, scenario, arrivals):
    """The node's turns and sends when it is also handed `arrivals`, and the frames that it got."""
    # A busy channel and an acknowledgement are heard too, but are not frames.
    settings = EngineSettings(carrier_sense=False, retries=0)
    env, events, heard = simpy.Environment(), [], []
    network = Network(scenario, protocol, settings=settings, env=env, trace=events.append)
    network.listen(lambda receiver, frame: receiver == NODE and heard.append((env.now, frame)))

    def replay():
        for time_s, frame in arrivals:
            yield env.timeout(time_s - env.now)
            hand_over(network, frame)

    env.process(replay())
    env.run(50)
    return [event for event in events if event["node"] == NODE and event["event"] in ("turn", "send")], heard


@pytest.mark.parametrize("protocol", [Bridge, Mndb, Tndb])
def test_a_node_decides_the_same_when_its_frames_are_replayed_to_it_alone(protocol):
    scenario = build_scenario(Settings(nodes=10, side_m=400))
    in_company, arrivals = decisions(protocol, scenario, [])
    elsewhere = replace(
        scenario.start, positions_m=scenario.start.positions_m * 0, off=frozenset(range(10)) - {NODE}
    )
    alone = replace(scenario, start=elsewhere)
    # Acknowledging takes a moment, which a replayed frame does not ask for.
    expected = [event | {"time_s": pytest.approx(event["time_s"], abs=1e-3)} for event in in_company]
    assert decisions(protocol, alone, arrivals)[0] == expected
    assert decisions(protocol, alone, [])[0] != expected
