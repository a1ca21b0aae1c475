"""The brief's maps as SVG, which the page can colour again at once."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from bstep_assets.brief.content import Brief
from bstep_assets.brief.maps import RATIO_EDGES, UNKNOWN, RatioMap
from bstep_assets.releases.number_text import fixed

WIDTH = 1000


def outlines(brief: Brief) -> tuple[str, dict[str, str]]:
    """The view box, and each area's path."""
    shapes = brief.counties.dissolve("region").geometry
    west, south, east, north = shapes.total_bounds
    scale = WIDTH / (east - west)

    def path(shape: shapely.Geometry) -> str:
        rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(shape)))
        points = ((ring - (west, north)) * (scale, -scale) for ring in rings)
        return "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in ring) + "Z" for ring in points)

    return f"-4 -4 {WIDTH + 8} {(north - south) * scale + 8:.0f}", dict(shapes.map(path))


def coloured(brief: Brief, shown: RatioMap, paths: dict[str, str]) -> list[dict[str, Any]]:
    ratios = shown.ratios.reindex(list(paths)).round(2)
    return [
        {
            "path": paths[area],
            "title": f"{brief.areas.at[area, 'name']}: {fixed(ratio, 2)}",
            "fill": UNKNOWN if pd.isna(ratio) else shown.colours[np.digitize(ratio, RATIO_EDGES)],
        }
        for area, ratio in ratios.items()
    ]
