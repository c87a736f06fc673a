"""Whole numbers that add up, by the largest remainder."""

import numpy as np

from popgeo.model.arrays import Floats, Integers

# Half a person rounds up, as in the textbooks, even when float error leaves it a hair short.
_HALF = 0.5 + 1e-7


def nearest(values: Floats) -> Floats:
    """
    >>> nearest(np.array([25292.5, 54707.5, 0.4])).tolist()
    [25293.0, 54708.0, 0.0]
    """
    return np.floor(values + _HALF)


def group_sums(values: Floats, groups: Integers) -> Floats:
    """Add the rows of each group, which are numbered from 0."""
    sums = np.zeros((groups.max(initial=-1) + 1, *values.shape[1:]))
    np.add.at(sums, groups, values)
    return sums


def apportion(values: Floats, groups: Integers, targets: Floats | None = None) -> Floats:
    """Round each row down or up, so that each group's rows add up to its target.

    The default target is the group's own sum, rounded.

    >>> apportion(np.array([1.4, 1.3, 1.3, 5.5]), np.array([0, 0, 0, 1])).tolist()
    [2.0, 1.0, 1.0, 6.0]
    """
    if targets is None:
        targets = nearest(group_sums(values, groups))
    floors = np.floor(values)
    return floors + raised(values - floors, groups, targets - group_sums(floors, groups))


def raised(priority: Floats, groups: Integers, counts: Floats) -> Floats:
    """1 for the `counts` rows of each group with the highest priority (0 to 1), else 0."""
    group_of = groups.reshape(-1, *[1] * (priority.ndim - 1))
    order = np.argsort(2.0 * group_of - priority, axis=0, kind="stable")
    position = np.empty_like(order)
    np.put_along_axis(position, order, np.arange(len(groups)).reshape(group_of.shape), axis=0)
    first = np.searchsorted(np.sort(groups), groups).reshape(group_of.shape)
    return (position - first < counts[groups]).astype(np.float64)
