"""`bridge`: measure the possible links together, gather what was found, and turn to a common plan."""

from sim.protocols.bridge.node import Bridge

__all__ = ["Bridge"]
