"""`bridge`: survey the possible links, share them, and turn together to a common plan."""

from sim.protocols.bridge.node import Bridge

__all__ = ["Bridge"]
