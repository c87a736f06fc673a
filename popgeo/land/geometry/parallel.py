"""Spreading array work over the cores, where shapely and numpy release the GIL."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np
import shapely
from numpy.typing import NDArray

from popgeo.model.arrays import Integers, Objects

Result = TypeVar("Result")
Progress = Callable[[int, int], None]

# Each thread holds a batch in memory, so more of them cost more than they gain.
THREADS = min(os.cpu_count() or 1, 4)


def in_batches(
    work: Callable[[slice], Result], count: int, size: int, progress: Progress | None = None
) -> list[Result]:
    """Run `work` on consecutive slices of range(count). There is always at least one."""
    batches = [slice(at, min(at + size, count)) for at in range(0, max(count, 1), size)]
    if len(batches) == 1:
        return [work(batches[0])]
    results = []
    pool = ThreadPoolExecutor(THREADS)
    try:
        for batch, result in zip(batches, pool.map(work, batches), strict=True):
            results.append(result)
            if progress:
                progress(batch.stop, count)
    finally:
        pool.shutdown(cancel_futures=True)  # an interrupt need not wait for the whole queue
    return results


def elementwise(function: Callable[..., Any], *arrays: NDArray[Any]) -> NDArray[Any]:
    """Apply a vectorised function to arrays of one length, on all the cores."""
    count = len(arrays[0])
    size = min(max(count // (2 * THREADS) + 1, 16), 50_000)
    return np.concatenate(
        in_batches(lambda batch: function(*(array[batch] for array in arrays)), count, size)
    )


def prepared_copies(polygons: Objects, rows: Integers) -> Objects:
    """`polygons[rows]`, indexed for fast predicates.

    They are copies, since a prepared geometry must not be shared between threads.
    """
    distinct, position = np.unique(rows, return_inverse=True)
    copies: Objects = shapely.force_2d(polygons[distinct])
    shapely.prepare(copies)
    return copies[position]
