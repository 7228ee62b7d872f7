import pytest

from beamforming import Snapshot
from optimizer.objectives import MIN_LINKS
from optimizer.prove.counting import fewest_links
from optimizer.tracker import OutOfTime, Tracker

LINE = Snapshot([(0, 0), (200, 0), (400, 0)])


def test_more_pairs_beat_fewer_links():
    tracker = Tracker(LINE, MIN_LINKS, bound=0, time_limit_s=60)
    assert tracker.offer([0, 180, 540])
    assert not tracker.offer([90, 90, 90])
    assert (tracker.pairs, tracker.value, tracker.beams_deg) == (3, 2, (0, 180, 180))


def test_a_bound_only_tightens():
    tracker = Tracker(LINE, bound=5, time_limit_s=60)
    tracker.tighten(3)
    tracker.tighten(4)
    assert (tracker.bound, tracker.closed) == (3, False)


def test_a_configuration_beyond_the_bound_is_a_fault():
    with pytest.raises(RuntimeError, match="3 pairs, beyond the bound of 1"):
        Tracker(LINE, bound=1, time_limit_s=60).offer([0, 180, 180])
    with pytest.raises(RuntimeError, match="3 pairs, beyond the bound of 2"):
        Tracker(LINE, bound=3, time_limit_s=60, beams_deg=[0, 180, 180]).tighten(2)


def test_the_deadline():
    with pytest.raises(OutOfTime):
        Tracker(LINE, bound=3, time_limit_s=0).tick()


def test_the_fewest_links_that_could_connect_so_many_pairs():
    assert [fewest_links(LINE, 1, pairs) for pairs in range(8)] == [0, 1, 2, 2, 3, 3, 3, 4]
