"""What the annealer can count, and how it weighs the counts."""

from typing import NamedTuple

#: The first four are kept up to date move by move. REACHED includes the gateways themselves.
PAIRS, REACHED, LINKS, COMPONENTS, HOPS, PATHS = range(6)


class Taste(NamedTuple):
    """What a run maximises: `sign` × `measure`, plus a price for each pair, less one for each component."""

    measure: int
    sign: int
    k: int
    pairs_first: bool
    pair_price: float
    split_price: float
