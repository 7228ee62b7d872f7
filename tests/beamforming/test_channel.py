import numpy as np
import pytest
from scipy import stats

from beamforming import Channel, InputError
from beamforming.channel import LIGHT_MPS, SHADOWING_CLIP
from beamforming.streams import stream_seed


@pytest.mark.parametrize(
    ("exponent", "distance_m", "received_w"),
    [(3, 10, 4.98265e-9), (3, 80, 9.73173e-12), (2, 100, 4.98265e-10), (2, 2000, 1.24566e-12)],
)
def test_loss_matches_the_cases_in_ns3(exponent, distance_m, received_w):
    loss_db = Channel(LIGHT_MPS / 0.125, exponent).loss_db(distance_m)
    assert loss_db == pytest.approx(10 * np.log10(0.05035702 / received_w), abs=1e-3)


@pytest.mark.parametrize(("gains_db", "range_m"), [(-20, 23.170), (0, 107.547), (20, 499.191)])
def test_default_ranges(gains_db, range_m):
    assert Channel().range_m(20 + 81 + gains_db) == pytest.approx(range_m, abs=1e-3)


def test_distances_under_a_metre_count_as_one():
    assert Channel().loss_db(0.0) == Channel().loss_db(0.5) == Channel().loss_db(1.0)


def test_shadowing_is_symmetric_normal_and_independent():
    a, b = np.triu_indices(200, 1)
    channel = Channel(shadowing_db=6, shadowing_seed=3)
    shadow = channel.shadow_db(a, b)
    assert (shadow == channel.shadow_db(b, a)).all()
    assert (shadow[50:60] == channel.shadow_db(a[50:60], b[50:60])).all()
    assert stats.kstest(shadow / 6, "norm").pvalue > 0.01
    assert abs(shadow).max() <= 6 * SHADOWING_CLIP
    for other in np.roll(shadow, 1), Channel(shadowing_db=6, shadowing_seed=4).shadow_db(a, b):
        assert abs(np.corrcoef(shadow, other)[0, 1]) < 0.03
    assert not Channel().shadow_db(a, b).any()


def test_streams_differ_by_seed_and_purpose():
    names = [(1, "node", 1), (1, "node", 2), (2, "node", 1), (1, "mobility"), (1, "node", 1)]
    assert len({stream_seed(*name) for name in names}) == 4


@pytest.mark.parametrize("bad", [{"frequency_hz": 0}, {"exponent": np.nan}, {"shadowing_db": -1}])
def test_impossible_channels_are_refused(bad):
    with pytest.raises(InputError):
        Channel(**bad)
