"""The layers as GeoJSON (RFC 7946), for a GIS."""

from pathlib import Path
from typing import Any

from hybrid_lrp.instances.errors import warn
from hybrid_lrp.reports.maps.layers import Layer, MapFeature
from hybrid_lrp.reports.maps.painting import network_map
from hybrid_lrp.reports.report import Report
from hybrid_lrp.results.strict_json import write_json

_CAVEATS = {
    "plane": "the coordinates are the instance's x and y, not longitude and latitude",
    "layout": "the instance has no coordinates, so the features have no geometry",
}


def write(report: Report, path: Path) -> None:
    drawn, result = network_map(report), report.result
    positions = drawn.positions
    # A layout's points are made up, and a GIS would take them for real.
    is_real = positions.is_placed & (positions.kind != "layout")
    points = [
        p if real else None for p, real in zip(positions.points.tolist(), is_real, strict=True)
    ]
    document = {
        "type": "FeatureCollection",
        "name": report.title,
        **{key: getattr(result, key) for key in ("status", "objective", "lower_bound", "gap")},
        "features": [_feature(layer, f, points) for layer in drawn.layers for f in layer.features],
    }
    if caveat := _CAVEATS.get(positions.kind):
        document["note"] = caveat
        warn(f"{path}: {caveat}")
    write_json(document, path, indent=None)


def _feature(layer: Layer, feature: MapFeature, points: list[Any]) -> dict[str, Any]:
    placed = [points[place] for place in feature.places if points[place]]
    geometry = None
    if layer.is_lines and len(placed) > 1:
        geometry = {"type": "LineString", "coordinates": placed}
    elif placed and not layer.is_lines:
        geometry = {"type": "Point", "coordinates": placed[0]}
    properties = {"kind": layer.kind, **feature.record, "color": feature.color}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
