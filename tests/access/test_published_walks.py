"""Published walks on real maps. The judge reads only the GeoJSON and the extract, with none of the product's code."""

import json

import osmium
import pandas as pd
import pytest
import shapely
from shapely.geometry import shape

from pylonplan.planner.stages.publish import PublishStage
from tests.projects import Folder
from tests.shared_data import shared

METRE = 1e-5  # in degrees, roughly
LINES = {
    "waterway": {"river", "canal"},
    "natural": {"cliff", "coastline"},
    "highway": {"motorway", "motorway_link"},
    "motorroad": {"yes"},
    "railway": {"rail", "light_rail", "narrow_gauge", "subway", "funicular"},
}
WATERS = {"natural": {"water"}, "waterway": {"riverbank"}, "landuse": {"reservoir"}}


def is_one_of(kinds, tags):
    on_ground = tags.get("tunnel", "no") == tags.get("bridge", "no") == "no" and tags.get("location") != "underground"
    is_dry = tags.get("intermittent") == "yes" and tags.get("waterway") != "canal"
    return on_ground and not is_dry and any(tags.get(key) in values for key, values in kinds.items())


class Judge:
    def __init__(self, extract):
        barriers, crossings, factory = [], [], osmium.geom.WKBFactory()
        for item in osmium.FileProcessor(extract).with_areas().with_filter(osmium.filter.KeyFilter(*LINES, *WATERS)):
            if item.is_area() and is_one_of(WATERS, item.tags) and item.num_rings()[0]:
                barriers.append(shapely.from_wkb(factory.create_multipolygon(item)))
            elif item.is_way() and ("highway" in item.tags or is_one_of(LINES, item.tags)):
                corners = [(node.lon, node.lat) for node in item.nodes if node.location.valid()]
                if len(corners) > 1 and item.tags.get("highway") not in ("via_ferrata", "proposed"):
                    (barriers if is_one_of(LINES, item.tags) else crossings).append(shapely.LineString(corners))
        self.barriers, self.crossings = shapely.STRtree(barriers), shapely.STRtree(crossings)

    def faults(self, walk):
        """Where the walk meets a barrier, unless it is on a mapped way or leaving the water that it starts in."""
        for barrier in self.barriers.geometries[self.barriers.query(walk, predicate="intersects")]:
            met = walk & barrier
            ways = self.crossings.geometries[self.crossings.query(met, predicate="dwithin", distance=METRE)]
            wet_ends = [end.buffer(40 * METRE) for end in shapely.get_point(walk, [0, -1]) if barrier.contains(end)]
            if rest := met - shapely.union_all([*shapely.buffer(ways, METRE), *wet_ends]):
                yield rest.centroid.wkt


@pytest.mark.parametrize(
    ("region", "extract", "most_left_out"),
    [
        ("andorra", "andorra.osm.pbf", 6),
        ("bayreuth", "north-bayreuth.osm.gz", 0),
        ("beijing", "beijing-yizhuang.osm.pbf", 6),
    ],
)
def test_no_walk_crosses_a_barrier_away_from_a_mapped_crossing(region, extract, most_left_out, tmp_path):
    source = shared(f"data/regions/{region}")
    office = pd.read_csv(source / "office.csv").iloc[0]
    folder = Folder(
        tmp_path, [], osm=source / extract, office=f"{office.lon},{office.lat}", seconds=0.5, walk_spans=True
    )
    if region == "beijing":
        folder.set(pylons=source / extract)
    else:
        folder.write(pd.read_csv(source / "pylons.csv").iloc[-200:, :4])  # more of Andorra's only take longer
        folder.set(dem=next(source.glob("*.hgt.zip"), None))
    folder.plan()
    folder.stage(PublishStage).publish()
    features = json.loads(next(folder.out.rglob("routes.geojson")).read_text(encoding="utf-8"))["features"]
    kinds = [feature["properties"]["kind"] for feature in features]
    drawn = [shape(each["geometry"]) for each, kind in zip(features, kinds, strict=True) if kind in ("walk", "span")]
    walks, judge = shapely.get_parts(drawn), Judge(source / extract)
    assert kinds.count("unplanned") <= most_left_out
    assert len(walks) >= kinds.count("pylon") > 50
    assert [fault for walk in walks for fault in judge.faults(walk)] == []
    if region == "andorra":  # the judge does find fault with straight walks
        assert sum(any(judge.faults(shapely.LineString(walk.coords[:: len(walk.coords) - 1]))) for walk in walks) > 5
