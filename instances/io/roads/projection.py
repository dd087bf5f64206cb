"""From a map's own coordinates to degrees."""

import numpy as np

from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.errors import InputError

DEGREES = "epsg:4326"


def is_degrees(crs: str) -> bool:
    return crs.lower().removeprefix("+init=") == DEGREES or "+proj=longlat" in crs


def in_degrees(points: Floats, crs: str, file: str) -> Floats:
    """Rows of x and y as rows of lon and lat."""
    if is_degrees(crs):
        return points
    try:
        from pyproj import Transformer
        from pyproj.exceptions import ProjError
    except ImportError:
        raise InputError(
            f"{file}: is projected ({crs}); placing lat and lon on it needs pyproj: "
            "pip install pyproj"
        ) from None
    try:
        transformer = Transformer.from_crs(crs, DEGREES, always_xy=True)
        return np.column_stack(transformer.transform(points[:, 0], points[:, 1], errcheck=True))
    except ProjError as error:
        raise InputError(f"{file}: its projection {crs!r} cannot be used: {error}") from None
