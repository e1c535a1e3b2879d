"""An independent calculation: the whole Markov chain of a small case, by the matrix exponential."""

from itertools import product

import numpy as np
from scipy.linalg import expm


def interruption(rates, is_down, hours):
    """`rates` maps each thing that fails to its (mtbf, mttr) in hours; `is_down` takes a set of them."""
    names = list(rates)
    states = [
        frozenset(name for name, bit in zip(names, bits, strict=True) if bit)
        for bits in product((0, 1), repeat=len(names))
    ]
    if is_down(frozenset()):
        return 1.0
    number = {state: index for index, state in enumerate(state for state in states if not is_down(state))}
    generator = np.zeros((len(number) + 1,) * 2)
    for state, row in number.items():
        for name, (mtbf, mttr) in rates.items():
            rate = 1 / (mttr if name in state else mtbf)
            generator[row, number.get(state ^ {name}, -1)] += rate
            generator[row, row] -= rate
    return float(expm(generator * hours)[0, -1])
