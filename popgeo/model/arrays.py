"""Names for the arrays that pass between the stages, and the order of their rows."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
Objects = NDArray[np.object_]

Years = Integers
Population = Floats  # places × years, NaN where unknown


def ranked(ids: Objects) -> tuple[Integers, Objects]:
    """Each id's position among the different ones, and those in order.

    >>> ranked(np.array(["b", "a", "b"], object))
    (array([1, 0, 1]), array(['a', 'b'], dtype=object))
    """
    which, different = pd.factorize(ids)
    order = np.argsort(different, kind="stable")  # at no cost where they are in order already
    return np.argsort(order)[which], different[order]
