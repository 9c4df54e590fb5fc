"""A quadratic proof that distances are a metric, where trying every triangle would be cubic."""

from fractions import Fraction

import numpy as np

from cvrpmd.instance import Instance

_FROM_NODES = 200  # fewer are as quick to try in full
_FLOAT_ERROR = 2.0**-48  # far more than a difference, a length and a product are off, relatively


def is_rounded_plane(instance: Instance) -> bool:
    """Whether each distance is that of the instance's points, scaled and rounded up.

    Rounding up keeps the triangle inequality. Any points that fit will do, so they are not trusted.
    There is no tolerance: floats settle only the pairs that are clear by more than their error, and
    fractions the rest. Out of the floats' range the answer is no, and every triangle is tried.
    """
    if instance.coordinates is None or len(instance.ids) < _FROM_NODES:
        return False
    points = np.array(instance.coordinates)
    if not (1e-100 < instance.scale < 1e100 and np.abs(points).max() < 1e100):
        return False
    scale = float(instance.scale)
    error = (1 + 8 * float(np.abs(points).max()) * scale) * _FLOAT_ERROR
    if error > 1e-3:
        return False
    exact = [[Fraction(repr(x)) * instance.scale for x in point] for point in instance.coordinates]
    for node, row in enumerate(instance.distances):
        added = row[:node] - np.hypot(*(points[:node] - points[node]).T) * scale
        for other in np.flatnonzero((added < error) | (added > 1 - error)).tolist():
            square = sum((a - b) ** 2 for a, b in zip(exact[node], exact[other], strict=True))
            whole = int(row[other])
            if not (square <= whole**2 and (whole == 0 or (whole - 1) ** 2 < square)):
                return False
    return True
