import pytest

from tests.sim.engine.theory import CHECKS


@pytest.mark.parametrize("name", CHECKS)
def test_the_simulator_agrees_with_the_closed_form(name):
    for row in CHECKS[name](1):
        assert row.errors_apart < 3.5, row
        assert row.error < 0.03 * max(row.theory, 1), row
