"""Learning agents: a policy as a protocol, and an environment in which to train it."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from beamforming import InputError
from sim.engine.network import Network
from sim.learning.agent import Agent
from sim.settings import Settings

if TYPE_CHECKING:
    from sim.learning.environment import BeamEnv

__all__ = ["Agent", "parallel_env"]


def parallel_env(
    settings: Settings | None = None,
    *,
    reward: Callable[[Network], float | Mapping[str, float]] | None = None,
    **params: Any,
) -> "BeamEnv":
    """A PettingZoo parallel environment on the scenario of `settings`, with an agent on each node.

    `params` are those of `Agent`, such as `steps` and `step_s`. `reward(network)` gives one number for all
    agents or one for each, in place of the share of the optimum.
    """
    try:
        from sim.learning.environment import BeamEnv
    except ModuleNotFoundError as error:
        if error.name not in ("pettingzoo", "gymnasium"):
            raise
        raise InputError('parallel_env needs PettingZoo: pip install "beamgap[rl]"') from None
    return BeamEnv(settings or Settings(), reward, params)
