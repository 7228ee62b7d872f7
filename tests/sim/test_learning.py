import runpy

import numpy as np
import pytest

from beamforming import InputError
from optimizer import solve
from sim import Agent, Network, ProtocolError, Settings, compare, parallel_env
from tests.sim.support import ROOT

pettingzoo_test = pytest.importorskip("pettingzoo.test")

SMALL = Settings(nodes=6, side_m=200, clusters=2, cluster_sigma_m=50)


@pytest.mark.parametrize("settings", [SMALL, SMALL.changed(fail=["2@0.5"], join=["4@1"], antenna="uca")])
def test_it_passes_pettingzoos_own_tests(settings):
    pettingzoo_test.parallel_api_test(parallel_env(settings, steps=10), num_cycles=15)
    pettingzoo_test.parallel_seed_test(lambda: parallel_env(settings, steps=10), num_cycles=15)


def restless(observation):
    return int(observation[0] + 7 * (observation[2] < 2)) % 36


def test_a_policy_does_the_same_as_a_protocol_and_its_reward_is_one_less_its_gap():
    class Restless(Agent):
        def act(self, observation):
            return restless(observation)

    env = parallel_env(SMALL, steps=20)
    observations, _ = env.reset(seed=3)
    while env.agents:
        assert all(env.observation_space(name).contains(observations[name]) for name in env.agents)
        observations, rewards, _, truncated, _ = env.step({n: restless(observations[n]) for n in env.agents})
    assert all(truncated.values())
    settings = SMALL.changed(seed=3, compare_optimum=True, params={"steps": 20})
    outcome = compare(settings, [Restless])["protocols"]["Restless"]
    assert outcome["beams_deg"] == env.network.beams_deg
    assert 0 < rewards["0"] == pytest.approx(1 - outcome["gap"]["high"])


def test_an_agent_observes_only_what_it_heard_in_the_last_step():
    env, frames = parallel_env(SMALL.changed(start_spread_s=0), step_s=0.3), []
    env.reset()
    env.network.listen(lambda node, frame: frames.append((node, frame)))
    observations, *_ = env.step(dict.fromkeys(env.agents, 5))
    assert frames
    for node, name in enumerate(env.agents):
        own = [frame for receiver, frame in frames if receiver == node]
        strongest_db = max([frame.power_dbm + 81 for frame in own], default=0)
        expected = [5, 1, len({frame.sender for frame in own}), len(own), strongest_db]
        assert observations[name][:5] == pytest.approx(expected)


@pytest.mark.parametrize("objective", ["path-probability", "degree", "min-hops"])
def test_the_optimums_own_beams_earn_the_whole_reward(objective):
    env = parallel_env(
        SMALL.changed(start_spread_s=0, cluster_sigma_m=90, antenna="uca", objective=objective)
    )
    env.reset()
    beams_deg = solve(env.network.snapshot(), objective).beams_deg
    _, rewards, *_ = env.step(
        {name: round(beam / 10) for name, beam in zip(env.agents, beams_deg, strict=True)}
    )
    assert set(rewards.values()) == {1}
    assert env.step(dict.fromkeys(env.agents, 0))[1]["0"] < 1


def test_the_reward_can_be_replaced_and_each_reset_takes_the_next_seed():
    env = parallel_env(SMALL, reward=lambda network: {str(n): network.scenario.seed + n for n in range(6)})
    for seed in 1, 2:
        env.reset()
        assert env.step({})[1]["3"] == seed + 3


def test_misuse_is_reported():
    env = parallel_env(SMALL)
    with pytest.raises(InputError, match="reset"):
        env.step({})
    env.reset()
    with pytest.raises(InputError, match="no agent 0"):
        env.step({0: 1})
    with pytest.raises(ValueError, match="from 0 to 35"):
        env.step({"0": 36})
    with pytest.raises(InputError, match="stpes"):
        parallel_env(SMALL, stpes=3)
    with pytest.raises(ProtocolError, match="needs act"):
        Network(env.network.scenario, Agent).run()


def test_the_example_trains_a_policy_that_runs_as_a_protocol():
    example = runpy.run_path(str(ROOT / "examples/learning.py"))
    weights = example["train"](generations=1, tries=3, networks=1)
    assert np.isfinite(weights).all()
    outcome = compare(SMALL, [example["protocol_of"](weights)])["protocols"]["Learned"]
    assert (outcome["settled"], outcome["params"]["steps"]) == (True, 40)
