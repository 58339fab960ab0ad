import subprocess
import sys

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from inventory_sym._optimise.search.neighbours import first_among_neighbours


@pytest.mark.parametrize(("count", "dimensions"), [(6, 1), (300, 1), (8, 2), (500, 2), (200, 3)])
def test_against_all_distances(count, dimensions):
    places = np.tanh(np.random.default_rng(count).normal(size=(count, dimensions)))
    places = places[np.argsort(np.sin(9 * places).sum(axis=1))]
    nearest = np.argsort(cdist(places, places), axis=1)[:, :6]
    assert (first_among_neighbours(places, 6) == (nearest.min(axis=1) == np.arange(count))).all()


def test_the_optimiser_loads_without_scipy():
    code = "import sys, inventory_sym._optimise.optimise; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
