"""A short fault campaign. `scripts/benchmark campaign` runs the long one."""

from dataclasses import replace

import pytest

from tests.system.campaign import FAULTS, FEATURES, Scenario
from tests.system.plot_audit import audit_plots


@pytest.mark.parametrize("wiring", ["pulses", "quadrature"])
def test_every_fault_at_once(wiring):
    totals = Scenario(1000, FAULTS, wiring, features=()).run()
    assert totals["messages"] > 50 and totals["radials shed"] and totals["commands accepted"]


@pytest.mark.parametrize(
    ("seed", "wiring", "stage"),
    [
        (26, "one wire", "blanking"),
        (55, "quadrature", "combining"),
        (1002, "one wire", "combining"),
        (1005, "quadrature", "combining"),
        (1006, "square wave", "interference"),
        (1008, "pulses", "STC"),
        (1009, "pulses", "blanking"),
        (1010, "square wave", "STC"),
        (1016, "quadrature", "interference"),
    ],
)
def test_faults_drawn_at_random(seed, wiring, stage):
    """The seeds are chosen so that every wiring and every stage has its turn."""
    scenario = Scenario(seed, features=())
    assert scenario.run()[f"messages with {stage}"] > 5 and scenario.wiring == wiring


def test_the_reference_changes_behind_a_backlog():
    totals = Scenario(3, ["overload"], "pulses", ["stabilise"]).run()
    assert totals["changes of reference"] and totals["radials shed"]


@pytest.fixture(scope="module")
def plotted():
    scenario = Scenario(13, features=FEATURES)
    scenario.run()
    return scenario


def test_plots_through_faults_and_changes_of_reference(plotted):
    shown = ("plots", "changes of reference", "messages with combining", "messages with plot_threshold auto")
    assert all(plotted.totals[each] for each in shown)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda plots: [*plots, replace(plots[9], rho=plots[9].rho + 2)],
        lambda plots: [replace(plot, theta=plot.theta - 100) for plot in plots],
        lambda plots: plots[::2],
    ],
    ids=["range", "bearing", "silent loss"],
)
def test_spoilt_plots_fail(plotted, spoil):
    with pytest.raises(AssertionError, match=r"no plot|no echo"):
        audit_plots(plotted.audit, spoil(plotted.rig.plots), plotted.rig.told, lost=0)
