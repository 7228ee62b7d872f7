"""The base class of every protocol."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from pydantic import ConfigDict, Field

from beamforming import Antenna, InputError
from scenarios.validation import Validated
from sim.engine.frames import Frame
from sim.engine.radio import Radio, Steps


class Protocol:
    """What one node runs. Each node gets a fresh instance whenever it is switched on."""

    class Params(Validated):
        """The protocol's typed parameters. Subclass this, under the same name, to add more."""

        model_config = ConfigDict(coerce_numbers_to_str=True)

        beacon_period_s: float = Field(default=0.1, ge=1e-6, le=1e6, description="mean time between beacons")
        beacon_jitter: float = Field(
            default=0.2, ge=0, le=1, description="largest change of a period, as a share"
        )

    #: Run with a 0 dBi antenna in place of the scenario's: a baseline that the optimum does not bound.
    omnidirectional: ClassVar[bool] = False

    #: Get true angles even where the settings give each node its own unknown zero. Results say so.
    needs_compass: ClassVar[bool] = False

    #: Get the network's time, with no drift, in place of the node's own. Results say so.
    needs_shared_clock: ClassVar[bool] = False

    #: Parameter defaults for scenarios in which nodes move, fail or join.
    changing_defaults: ClassVar[dict[str, Any]] = {}

    def __init__(self, radio: Radio, params: Any) -> None:
        self.radio = radio
        self.params = params

    @classmethod
    def duration_s(cls, params: Any, antenna: Antenna) -> float:
        """How long to simulate a static network after its last node starts, when no duration is set.

        Where antennas differ, the longest time holds.
        """
        return 60.0

    @classmethod
    def mixed_defaults(cls, antennas: Sequence[Antenna]) -> dict[str, Any]:
        """Parameter defaults for a network of unlike radios, as its installer would set them on every node.

        `antennas` are the models in use, with their scan ranges but no headings.
        """
        return {}

    def run(self) -> Steps:
        """The node's main process: a generator that yields the radio's events."""
        raise NotImplementedError

    def on_frame(self, frame: Frame) -> None:
        """Called with each frame that the node receives. It must not yield."""


def check_protocol(protocol: object) -> None:
    """Refuse a class that the simulator could not run, or would silently misrun."""
    if not (isinstance(protocol, type) and issubclass(protocol, Protocol)):
        raise InputError(f"{protocol!r} is not a subclass of sim.Protocol")
    name = protocol.__name__
    if not inspect.isgeneratorfunction(inspect.unwrap(protocol.run)):
        raise InputError(f"{name} needs a run() method that yields events, such as self.radio.sleep(1.0)")
    if inspect.isgeneratorfunction(protocol.on_frame):
        raise InputError(f"{name}.on_frame() must not yield; start a process with self.radio.spawn(...)")
    if not inspect.ismethod(protocol.duration_s):
        raise InputError(f"{name}.duration_s must be a class method: duration_s(cls, params, antenna)")
    if not inspect.ismethod(protocol.mixed_defaults):
        raise InputError(f"{name}.mixed_defaults must be a class method: mixed_defaults(cls, antennas)")
    for mark in "needs_compass", "needs_shared_clock":
        if not isinstance(getattr(protocol, mark), bool):
            raise InputError(f"{name}.{mark} must be True or False")
    if not (isinstance(protocol.Params, type) and issubclass(protocol.Params, Protocol.Params)):
        raise InputError(f"{name}.Params must be a subclass of Protocol.Params")


def make_params(protocol: type[Protocol], values: Mapping[str, Any], static: bool) -> Protocol.Params:
    """The protocol's checked parameters: `values` over the defaults for a static or a changing scenario."""
    try:
        return protocol.Params(**{**({} if static else protocol.changing_defaults), **values})
    except InputError as error:
        raise InputError(f"parameters of {protocol.__name__}: {error}") from None
