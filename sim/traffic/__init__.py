"""Packets on the network that the beams make: their sources, routing, forwarding and bound."""
