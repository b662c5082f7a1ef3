"""A short fault campaign. `scripts/benchmark campaign` runs the long one."""

import pytest

from tests.system.campaign import FAULTS, Scenario


def test_every_fault_at_once():
    totals = Scenario(1000, FAULTS).run()
    assert totals["messages"] > 50 and totals["radials shed"] and totals["commands accepted"]


@pytest.mark.parametrize("seed", [56, 83, 237, 410, 455, *range(1001, 1007)])
def test_faults_drawn_at_random(seed):
    assert Scenario(seed).run()["messages"] > 10
