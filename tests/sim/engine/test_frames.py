from collections import namedtuple
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim.engine.frames import freeze


class Point(NamedTuple):
    x: int
    tags: list


@pytest.mark.parametrize(
    ("payload", "size"),
    [
        (None, 0),
        (True, 1),
        (127, 1),
        (128, 2),
        (-64, 2),
        (1.5, 8),
        ("é", 3),
        (bytes(200), 202),
        ([1, 2, 300], 5),
        ({"a": 1}, 4),
        (Point(1, [2]), 4),
        (np.array([1, 2]), 3),
    ],
)
def test_size_follows_from_content(payload, size):
    assert freeze(payload)[1] == size


def test_a_payload_is_copied_and_cannot_be_changed():
    sent = {"list": [1, {2}], "point": Point(1, [3])}
    frozen, _ = freeze(sent)
    sent["list"].append(9)
    assert frozen == {"list": (1, frozenset({2})), "point": Point(1, (3,))}
    assert frozen["point"].tags == (3,)
    with pytest.raises(TypeError):
        frozen["list"] = 0


@pytest.mark.parametrize("payload", [object(), [bytearray(1)], {"call": print}])
def test_what_could_share_state_is_refused(payload):
    with pytest.raises(TypeError, match="a frame cannot carry"):
        freeze(payload)


@given(
    st.recursive(st.integers() | st.text() | st.none(), lambda x: st.lists(x) | st.dictionaries(st.text(), x))
)
def test_forwarding_a_payload_changes_neither_it_nor_its_size(payload):
    frozen, size = freeze(payload)
    assert freeze(frozen) == (frozen, size)


def test_a_part_that_is_passed_on_keeps_its_size_and_is_not_copied_again():
    Part = namedtuple("Part", "values")
    known, mutable = {}, [1000] * 9
    (first,), size = freeze([Part(mutable)], known)
    assert freeze([first], known) == ((first,), size)
    assert freeze([first], known)[0][0] is first
    mutable.append(1000)
    assert freeze([Part(mutable)], known)[1] == size + 2


def test_what_cannot_change_is_not_copied_but_its_neighbours_are():
    steady, changing = Point(1000, (2, 3.0)), [4]
    assert freeze((steady, "text"), {})[0][0] is steady
    assert freeze((steady, changing, changing), {}) == ((steady, (4,), (4,)), 18)
