import pytest

from sim.gaps import gap
from sim.views.captions import gap_text


def protocol(value, pairs=10, baseline=False):
    return {"value": value, "connected_pairs": pairs, "baseline": baseline}


def optimum(objective, value, bound, pairs=10, pairs_bound=10):
    return protocol(value, pairs) | {"objective": objective, "bound": bound, "pairs_bound": pairs_bound}


@pytest.mark.parametrize(
    ("own", "best", "expected", "text"),
    [
        (protocol(5), optimum("path-probability", 10, 10), (0.5, 0.5, None), "50.0%"),
        (protocol(5), optimum("degree", 10, 15), (0.5, 2 / 3, None), "50.0 to 66.7%"),
        (protocol(0), optimum("path-probability", 0, 0), (0, 0, None), "0.0%"),
        (protocol(9999), optimum("degree", 10_000, 10_000), (1e-4, 1e-4, None), "<0.1%"),
        (protocol(12), optimum("min-links", 10, 8), (0.2, 0.5, "matched"), "20.0 to 50.0%"),
        (protocol(3, pairs=6), optimum("min-links", 9, 9), (0.4, 0.4, "lost"), "40.0% of pairs"),
        (protocol(9), optimum("max-links", 9, 9, pairs_bound=15), (0, 0, "open"), "undecided"),
        (protocol(5, baseline=True), optimum("degree", 10, 10), (0.5, 0.5, None), "(50.0%)"),
    ],
)
def test_a_gap_is_the_share_missed(own, best, expected, text):
    found = gap(own, best, patterned=False)
    assert (found["low"], found["high"], found.get("first_stage")) == pytest.approx(expected)
    assert gap_text(own | {"gap": found}) == text


def test_a_baseline_has_no_gap_to_a_pattern_or_to_an_optimum_that_it_beats():
    assert gap(protocol(5, baseline=True), optimum("degree", 10, 10), patterned=True) is None
    assert gap(protocol(11, baseline=True), optimum("degree", 10, 10), patterned=False) is None


def test_a_protocol_ahead_of_the_optimum_is_never_reported_as_a_gap():
    with pytest.raises(AssertionError, match="ahead"):
        gap(protocol(11), optimum("degree", 10, 10), patterned=False)
