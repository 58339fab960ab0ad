"""Nearest neighbours. SciPy's tree takes longer to import than most models take to solve, so it is kept for need."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from inventory_sym._numeric.arithmetic import Array


def first_among_neighbours(places: Array, neighbours: int) -> Array:
    """For each row, whether it comes before the others among the so many nearest to it, itself included."""
    count, dimensions = places.shape
    if dimensions > 2:
        from scipy.spatial import KDTree

        return KDTree(places).query(places, neighbours)[1].min(axis=1) >= np.arange(count)
    order = np.argsort(places[:, 0], kind="stable")
    first = np.zeros(count, bool)
    undecided, reach = np.arange(count), max(neighbours, int(count ** (1 - 1 / dimensions)) // 2)
    while len(undecided):  # look ever further along the first axis, until nothing beyond can be nearer
        ranks, *axes = (_around(column[order], reach, undecided) for column in (np.arange(count), *places.T))
        squares = [(axis - axis[:, reach, None]) ** 2 for axis in axes]
        distances = sum(squares[1:], squares[0])
        to_earlier = np.where(ranks < ranks[:, reach, None], distances, np.inf).min(axis=1)
        seen = np.minimum(squares[0][:, 0], squares[0][:, -1])
        lonely = np.count_nonzero(distances < np.minimum(to_earlier, seen)[:, None], axis=1) >= neighbours
        first[order[undecided[lonely]]] = True
        undecided, reach = undecided[(to_earlier > seen) & ~lonely], 3 * reach
    return first


def _around(column: Array, reach: int, positions: Array) -> Array:
    """A row for each position: the entries within `reach` of it, and infinity past the ends."""
    ends = np.full(reach, np.inf)
    return sliding_window_view(np.concatenate([ends, column, ends]), 2 * reach + 1)[positions]
