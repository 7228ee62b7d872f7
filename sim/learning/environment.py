"""The simulator as a PettingZoo parallel environment."""

import math
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, cast

import numpy as np
from gymnasium.spaces import Box, Discrete
from pettingzoo import ParallelEnv

from beamforming import InputError
from scenarios import Scenario, build_scenario
from sim.engine.network import Network
from sim.engine.protocol import make_params
from sim.engine.radio import Steps
from sim.learning.agent import Agent, Observation, beams_of, checked_action
from sim.learning.reward import ShareOfOptimum
from sim.settings import Settings

_Observations = dict[str, Observation]
_Infos = dict[str, dict[str, Any]]


class _Driven(Agent):
    """An agent whose choices come from outside."""

    def run(self) -> Steps:
        yield self.radio.spawn(self._beacons())


class BeamEnv(ParallelEnv):
    """Agents go by their nodes' ids. One whose node is off observes zeros, and its action does nothing.

    `reset(seed)` builds the scenario of that seed, and `reset()` that of the next, from the settings' own.
    `network` is the running simulation.
    """

    metadata: ClassVar[dict[str, Any]] = {"name": "beamgap_v0", "render_modes": []}
    render_mode = None

    def __init__(
        self,
        settings: Settings,
        reward: Callable[[Network], float | Mapping[str, float]] | None,
        params: Mapping[str, Any],
    ) -> None:
        shortcuts = {name: getattr(settings, name) for name in ("beacon_period_s", "sweep_step_deg")}
        given = {name: value for name, value in shortcuts.items() if value is not None}
        self.params = cast(
            Agent.Params, make_params(Agent, {**given, **settings.params, **params}, static=True)
        )
        self._steps = self.params.steps
        if settings.duration_s is not None and "steps" not in self.params.model_fields_set:
            self._steps = max(round(settings.duration_s / self.params.step_s) - 1, 1)
        self._settings = settings
        self._reward = reward or ShareOfOptimum(settings)
        self._scenario: Scenario = build_scenario(settings)
        self._next_seed, self._step = settings.seed, 0
        self.possible_agents: list[str] = list(self._scenario.ids)
        self.agents: list[str] = []
        self.action_spaces = {
            name: Discrete(len(beams_of(self._scenario.start.antenna_of(node), self.params)))
            for node, name in enumerate(self.possible_agents)
        }
        self.observation_spaces = {
            name: Box(0.0, math.inf, (len(Agent.OBSERVED),), np.float32) for name in self.possible_agents
        }

    def observation_space(self, agent: str) -> Box:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Discrete:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: Any = None) -> tuple[_Observations, _Infos]:
        seed = self._next_seed if seed is None else int(seed)
        if seed != self._scenario.seed:
            self._scenario = build_scenario(self._settings.changed(seed=seed))
        self._next_seed, self._step = seed + 1, 0
        params = self.params.model_dump() | {"steps": self._steps}
        self.network = Network(self._scenario, _Driven, params, self._settings)
        self.agents = list(self.possible_agents)
        return self._listen(), {name: {} for name in self.agents}

    def step(
        self, actions: Mapping[str, int]
    ) -> tuple[_Observations, dict[str, float], dict[str, bool], dict[str, bool], _Infos]:
        """Turn, and listen for one step. An agent with no action keeps its beam."""
        if not self.agents:
            raise InputError("no episode is running: call reset() first")
        if unknown := [name for name in actions if name not in self.action_spaces]:
            raise InputError(
                f"no agent {unknown[0]!r}: agents are the nodes' ids, such as {self.agents[0]!r}"
            )
        chosen = {name: checked_action(actions[name], int(self.action_spaces[name].n)) for name in actions}
        names = self.agents
        for node, name in enumerate(names):
            if name in chosen and isinstance(agent := self.network.protocols.get(node), Agent):
                agent.turn(chosen[name])
        self._step += 1
        observations = self._listen()
        reward = self._reward(self.network)
        rewards = {name: float(reward[name] if isinstance(reward, Mapping) else reward) for name in names}
        if over := self._step == self._steps:
            self.agents = []
        infos: _Infos = {name: {} for name in names}
        return observations, rewards, dict.fromkeys(names, False), dict.fromkeys(names, over), infos

    def _listen(self) -> _Observations:
        self.network.run((self._step + 1) * self.params.step_s)
        running = map(self.network.protocols.get, range(len(self.possible_agents)))
        return {
            name: agent.observe(self._step)
            if isinstance(agent, Agent)
            else np.zeros(len(Agent.OBSERVED), np.float32)
            for name, agent in zip(self.possible_agents, running, strict=True)
        }
