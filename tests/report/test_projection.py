import geopandas
import pytest
import shapely
from pyproj import Geod

from bstep_assets.report import projection
from bstep_assets.report.projection import degrees_off_north, inset_labels, project, state_outlines
from tests.report.samples import Run

BOXES = {
    "02001": (-152, 62, -150, 63),
    "02002": (178, 51, 179, 52),  # beyond the date line
    "12001": (-82, 26, -81, 27),
    "15001": (-156, 19, -155, 20),
    "23001": (-70, 45, -69, 46),
}


def squares(longest_edge=0.1):
    shapes = [shapely.box(*box).segmentize(longest_edge) for box in BOXES.values()]
    return geopandas.GeoDataFrame({"fips": list(BOXES)}, geometry=shapes, crs="EPSG:4269")


def test_areas_are_true_but_for_alaskas_stated_scale():
    shapes = project(squares())
    for fips, shape in squares().itertuples(index=False):
        true_area, _ = Geod(ellps="GRS80").geometry_area_perimeter(shape)
        assert shapes[fips].area / true_area == pytest.approx(0.35**2 if fips < "03" else 1, rel=1e-3)
    assert shapes["02002"].centroid.x < shapes["02001"].centroid.x
    assert [label for label, *_ in inset_labels(state_outlines(shapes))] == ["Alaska, at 35% scale", "Hawaii"]


def test_hawaiis_far_islets_are_left_off():
    counties = squares().set_index("fips")
    counties.loc["15001", "geometry"] = counties.geometry["15001"].union(
        shapely.box(-178.4, 28.3, -178.3, 28.4)
    )
    assert project(counties.reset_index())["15001"].bounds == pytest.approx(
        project(squares())["15001"].bounds
    )


def test_a_state_can_be_turned_to_face_north():
    maine = project(squares())["23001"]
    upright = shapely.affinity.rotate(maine, -degrees_off_north("23", maine))
    assert upright.area / upright.envelope.area > 0.98


def test_a_detailed_map_is_thinned(monkeypatch):
    monkeypatch.setattr(projection, "MOST_CORNERS", 1000)
    thinned = project(squares(longest_edge=0.002))
    assert thinned.count_coordinates().sum() <= 1000
    assert thinned.area.tolist() == pytest.approx(project(squares()).area.tolist(), rel=0.01)


@pytest.mark.real_data
def test_the_insets_touch_nothing(real_out):
    states = state_outlines(project(Run.of(real_out).boundaries))
    for inset in projection.INSETS:
        assert states.drop(inset).distance(states[inset]).min() > 50_000
