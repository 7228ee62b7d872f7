"""Learn when to stay on a beam, with NumPy alone, and then run the policy as a protocol beside MNDB.

    pip install ".[rl]"
    python examples/learning.py

The policy has one choice: stay, or jump to a random beam. Its four weights are found by the cross-entropy
method, which tries a few random weights and moves towards those that earned the most.
"""

import time
from random import Random

import numpy as np

from sim import Agent, Settings, compare, parallel_env

STEPS = 40
TRAINING_SEEDS, UNSEEN_SEEDS = range(1, 100), range(101, 111)


def choose(weights, observation, beams, random):
    beam, step, senders, _, _, _, their_senders = observation.tolist()
    features = 1.0, senders - their_senders, min(senders, 4) - 2, 2 * step / STEPS - 1
    stays = np.dot(weights, features) > 0
    return int(beam) if stays else random.randrange(beams)


def episode(env, weights, seed):
    """The share of the optimum that the last beams reach."""
    observations, _ = env.reset(seed=seed)
    random = Random(seed)
    while env.agents:
        actions = {
            name: choose(weights, observations[name], int(env.action_space(name).n), random)
            for name in env.agents
        }
        observations, rewards, *_ = env.step(actions)
    return max(rewards.values())  # all agents get the same


def train(generations=4, tries=10, networks=3):
    env, rng = parallel_env(Settings(), steps=STEPS), np.random.default_rng(1)
    mean, spread, began_s = np.zeros(4), np.ones(4), time.process_time()
    for generation in range(generations):
        seeds = rng.choice(TRAINING_SEEDS, networks, replace=False).tolist()
        tried = rng.normal(mean, spread, (tries, 4))
        shares = np.array([np.mean([episode(env, weights, seed) for seed in seeds]) for weights in tried])
        best = tried[np.argsort(shares)[-3:]]
        mean, spread = best.mean(axis=0), best.std(axis=0) + 0.2
        print(f"generation {generation + 1}: mean share {shares.mean():.0%}, best {shares.max():.0%}")
    print(f"{generations * tries * networks * STEPS / (time.process_time() - began_s):.0f} steps a second")
    return mean


def protocol_of(weights):
    class Learned(Agent):
        class Params(Agent.Params):
            steps: int = STEPS

        def act(self, observation):
            return choose(weights, observation, len(self.beams_deg), self.radio.random)

    return Learned


if __name__ == "__main__":
    protocols = ["rdb", "mndb", protocol_of(train())]
    results = [compare(Settings(seed=seed, compare_optimum=True), protocols) for seed in UNSEEN_SEEDS]
    for name in results[0]["protocols"]:
        gaps = [result["protocols"][name]["gap"]["high"] for result in results]
        print(f"{name}: mean gap {np.mean(gaps):.1%} on {len(gaps)} unseen seeds")
