import numpy as np
import pytest

from netrel.engines.markov import Chains, Walks


def test_a_tangle_without_loops_needs_no_fill():
    """Hops that reach far ahead, listed in no order, would fill a general factorisation."""
    count, random = 3000, np.random.default_rng(0)
    tail = np.repeat(np.arange(count - 1), 3)
    head = random.integers(tail + 1, count)
    success = np.full(count, 0.99)
    for state in reversed(range(count - 1)):
        success[state] = 0.99 * 0.9 * success[head[3 * state : 3 * state + 3]].mean()
    name = random.permutation(count)
    start, complete = np.zeros((2, count))
    start[name[0]] = complete[name[-1]] = 1
    zeros, share = np.zeros(count, dtype=np.intp), np.full(len(tail), 1 / 3)
    chains = Chains(1, zeros, start, complete, zeros, name[tail], name[head], share, np.ones_like(tail))
    walks = Walks(chains.in_flow_order(), np.log([0.99, 0.9]), loops=False)
    assert walks.success == pytest.approx([success[0]], rel=1e-12)
    assert walks.failure == pytest.approx([1 - success[0]], rel=1e-12)
    assert walks._factors.nnz <= 2 * count + len(tail)
