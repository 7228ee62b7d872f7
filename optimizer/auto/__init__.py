"""The `auto` solver, in which finding and proving take turns.

Each module has a function `close(links, tracker, random, most_pairs)` that improves the tracker's
configuration and bound until they meet, or until its `tick` raises. `most_pairs` is a proven bound on the
connected pairs, if an earlier stage gave one. Turns go by counted work and never by time, so that load cannot
change an answer.
"""
