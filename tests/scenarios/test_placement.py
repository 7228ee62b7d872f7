import numpy as np
import pytest
from scipy import stats

from scenarios import placement


def test_clusters_are_even_and_gaussian():
    positions = placement.clustered(np.random.default_rng(1), 5000, 1000, 5, 100)
    for cluster in range(5):
        members = positions[cluster::5]
        assert stats.kstest((members - members.mean(axis=0)).ravel() / 100, "norm").pvalue > 0.01
    assert positions.max() > 1000  # not clipped


@pytest.mark.parametrize(
    "place",
    [lambda rng: placement.uniform(rng, 900, 50), lambda rng: placement.clustered(rng, 900, 50, 900, 0)],
)
def test_nodes_and_centres_are_uniform(place):
    assert stats.kstest(place(np.random.default_rng(1)).ravel() / 50, "uniform").pvalue > 0.01
