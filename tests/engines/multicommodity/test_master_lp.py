import highspy
import numpy as np
import pytest

from netrel.engines.multicommodity import master_lp
from netrel.engines.multicommodity.solver import Goal, Solver
from netrel.engines.multicommodity.traffic import Traffic


def one_arc():
    """It has room for 60% of the traffic."""
    zero, none = np.zeros(1, dtype=np.intp), np.zeros(0)
    return Traffic(
        nodes=2,
        tails=zero,
        heads=zero + 1,
        capacity=np.array([0.6]),
        classes=zero,
        sources=zero,
        targets=zero + 1,
        amounts=np.ones(1),
        budgets=np.array([np.inf]),
        priority=False,
        limits=np.zeros((0, 1)),
        down=none,
        up=none,
    )


def solve_with(monkeypatch, statuses):
    """HiGHS reports these statuses first, and its own after them."""
    real = highspy.Highs.getModelStatus
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda self: next(statuses, None) or real(self))
    solution = Solver(one_arc()).solve(np.array([0.6]), Goal(np.zeros(1), 1e-9))
    return [solution.low[0], solution.high[0]]


def test_every_status_of_highs_has_a_reaction():
    assert set(master_lp.REACTIONS) >= set(highspy.HighsModelStatus.__members__)


def test_numerical_trouble_gets_a_cold_start(monkeypatch):
    assert solve_with(monkeypatch, iter([highspy.HighsModelStatus.kSolveError])) == pytest.approx([0.4, 0.4])


@pytest.mark.parametrize("name", ["kIterationLimit", "kInfeasible", "kModelError"])
def test_a_solver_that_gives_up_proves_nothing(monkeypatch, name):
    assert solve_with(monkeypatch, iter([getattr(highspy.HighsModelStatus, name)] * 9)) == [0, 1]


@pytest.mark.parametrize(
    ("name", "error"), [("kMemoryLimit", MemoryError), ("kInterrupt", KeyboardInterrupt)]
)
def test_what_no_retry_can_cure_is_raised(monkeypatch, name, error):
    with pytest.raises(error):
        solve_with(monkeypatch, iter([getattr(highspy.HighsModelStatus, name)]))


def test_a_run_that_fails_counts_no_stray_steps(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda self: highspy.HighsStatus.kError)
    failing = master_lp.MasterLP(one_arc())
    assert not failing.run()
    assert failing.steps == 0 and failing.start() is None
