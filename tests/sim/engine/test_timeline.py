"""Time-outs come in the order that SimPy's own would."""

from random import Random

from simpy import Environment

from sim.engine.timeline import Timeline


def wakings(env, after):
    log, random = [], Random(1)

    def sleeper(number):
        while True:
            yield after(random.randrange(12) * 1_000_000 + random.choice([0, 0, 1, 999_999]))
            log.append((env.now, number))

    for number in range(1500):
        env.process(sleeper(number))
    for until in 2_000_000, 7_000_001, 40_000_000:
        env.run(until)
        log.append(until)
    return log


def test_a_crowd_of_time_outs_keeps_simpys_order_even_in_ties():
    plain, timeline = Environment(0), Timeline(Environment(0))
    assert wakings(timeline.env, timeline.after) == wakings(plain, plain.timeout)
    assert len(timeline.env._queue) < len(plain._queue)
