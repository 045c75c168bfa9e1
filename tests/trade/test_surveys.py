"""Routes as surveyors and map programs write them."""

import io
import json
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose

import oleoduct
from oleoduct import InputError, ReadOptions, read_route
from oleoduct.tables.formats import tracks
from tests.support import FAULTS, fault_case, run_command, run_json, upload

POINTS = [(-64.0, 10.0, 100), (-64.0, 10.02, 120), (-63.99, 10.05, 110)]


def route(text, **options):
    distance, elevation, notices = read_route(upload(text), ReadOptions(**options))
    return distance, elevation, [notice.code for notice in notices]


def line(points, name="A", mode=""):
    coordinates = " ".join(",".join(map(str, point)) for point in points)
    inner = f"{mode}<coordinates>{coordinates}</coordinates>"
    return f"<Placemark><name>{name}</name><LineString>{inner}</LineString></Placemark>"


def kml(*placemarks):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2">{"".join(placemarks)}</kml>'


def kmz(text):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", text)
    return stream.getvalue()


def gpx(points):
    inner = "".join(f'<trkpt lat="{y}" lon="{x}"><ele>{z}</ele></trkpt>' for x, y, z in points)
    return f'<gpx><wpt lat="0" lon="0"/><trk><name>A</name><trkseg>{inner}</trkseg></trk></gpx>'


def geojson(points, **more):
    feature = {"type": "Feature", "geometry": {"type": "LineString", "coordinates": points}}
    return json.dumps({"type": "FeatureCollection", "features": [feature], **more})


@pytest.mark.parametrize(
    ("file", "length", "rise", "drop"),
    [
        ("route_xyz.csv", 9492, 30, 6.52),
        ("route_latlon.csv", 5707, 10, None),
        ("route.kml", 5707, 10, None),
        ("route_us.csv", 5 * 1609.344, 600 * 0.3048, 19.83),
        ("route_depth.csv", 9000, -80, -3.68),
    ],
)
def test_the_surveys_that_were_misread(file, length, rise, drop):
    result = oleoduct.simulate(case := fault_case("route_line", {"pipe.route": file}))
    assert case.span[1] == pytest.approx(length, abs=0.5)
    assert case.route.elevation[-1] - case.route.elevation[0] == pytest.approx(rise)
    assert not drop or result.summary["pressure_drop"] == pytest.approx(drop * 1e5, abs=500)
    assert not result.warnings


def test_a_run_tells_how_its_route_was_read(capsys):
    (file,) = run_json(capsys, "run", FAULTS / "route_line.toml")[1]["files"]
    assert [use["name"] for use in file["used"]] == ["easting", "northing", "elevation"]
    assert "taken along the pipe" in run_command(capsys, "run", FAULTS / "route_line.toml")[1]


@pytest.mark.parametrize(
    "content",
    [
        kmz(kml(line(POINTS))),
        kml(line(POINTS[:2]), line(POINTS[1:], "B")),
        kml(line(POINTS)).replace(",", " , ").encode("utf-16"),
        kml(
            "<gx:Track>",
            *(f"<gx:coord>{x} {y} {z}</gx:coord>" for x, y, z in POINTS),
            "</gx:Track>",
        ),
        gpx(POINTS),
        geojson(POINTS),
        "Latitud (grados);Long;Cota (m)\n10,00;-64;100\n10,02;-64;120\n10,05;-63,99;110\n",
        "lat,lon,z [m]\n1.0E+01,(64.00),100\n10.02,64-,120\n10.05,-63.99,110",
        "Latitude,Longitude (°W),Z (m)\n10,64,100\n10.02,64,120\n10.05,63.99,110\n",
        "lat\tlon\tz [m]\n10°00'N\t64°W\t100\n10°01'12\"N\t64 00 00 W\t120\nN10 3\tW63 59.4\t110\n",
    ],
    ids=range(10),
)
def test_every_form_gives_the_same_route(content):
    distance, elevation, codes = route(content)
    expected = read_route(FAULTS / "route.kml")[0]
    assert_allclose(np.unique(distance), expected, rtol=1e-9)
    assert (elevation[0], elevation[-1], codes) == (100, 110, ["distance_found"])


def test_distance_is_on_the_ellipsoid():
    """Flinders Peak to Buninyong, the worked example of Geoscience Australia's datum manual."""
    text = (
        "lat,lon,z [m]\n37 57 03.72030 S,144 25 29.52440 E,0\n37 39 10.15610 S,143 55 35.38390 E,0"
    )
    assert route(text)[0][-1] == pytest.approx(54_972.271, abs=0.002)


@pytest.mark.parametrize(
    ("text", "length", "rise", "codes"),
    [
        ("X (m),Z (m)\n0,0\n400,300", 400, 300, []),
        ("X (m),Y (m),Z (m)\n0,0,0\n400,0,300", 400, 300, []),
        ("Horizontal distance (m),Z (m)\n0,0\n400,30", 401.1234, 30, ["distance_found"]),
        ("KP,Easting,Depth of cover,Elevation (m)\n0,5,1,0\n2,6,1,3", 2000, 3, []),
        ("KP,E (m),N (m),Z (m)\n0,0,0,0\n0.5,300,400,3", 500, 3, []),
        ("KP,E (m),N (m),Z (m)\n0,0,0,0\n0.5,300,400,99", 500, 99, ["distance_disagrees"]),
        ("Chainage (m),E (m),N (m),Z (m)\n0,0,0,0\n5,3000,4000,3", 5, 3, ["distance_disagrees"]),
        ("E (m),N (m),Z (m)\n-64,10,0\n-64,10.01,3", 3, 3, ["steep_route", "distance_found"]),
        ("KP,Depth (m)\n0,-5\n1,-40", 1000, -35, ["depth_or_elevation"]),
        ("KP,Depth (m)\n0,1\n1,2", 1000, -1, ["depth_or_elevation"]),
        ("KP,TOP elevation (m),Depth (m)\n0,100,1\n1,150,7", 1000, 50, []),
        ("KP,Ground (m),Depth (m)\n0,100,1\n1,150,7", 1000, -6, ["depth_or_elevation"]),
        ("KP,Height (m),RL (m)\n0,1,100\n1,2,150", 1000, 1, ["depth_or_elevation"]),
        ("Distancia (m);Progresiva (m);Cota (m)\n;0;0\n200;200;1\n300;500;2", 500, 2, []),
        ("Distance (m),Chainage (m),Z (m)\n0,0,0\n200,200,1\n200,400,2", 400, 2, []),
        ("Station,Elev (ft NAVD88)\n0+00,0\n12+50,10", 381, 3.048, []),
        ("Distances in km; elevations in ft\n\nDistance,Elevation\n0,0\n2,10", 2000, 3.048, []),
    ],
)
def test_a_second_reading_is_settled_or_told(text, length, rise, codes):
    distance, elevation, found = route(text)
    assert (distance[-1], elevation[-1] - elevation[0]) == pytest.approx((length, rise), rel=1e-5)
    assert found == codes


def test_an_option_that_relabels_is_told():
    depth = route("KP,Water depth (m)\n0,5\n1,40", columns=("Water depth (m)=elevation [m]",))
    miles = route("Mile Post,Z (ft)\n0,5\n1,40", columns=("Mile Post=distance [km]",))
    assert (depth[2], miles[2]) == (["depth_or_elevation"], ["unit_overruled"])


def test_missing_heights_and_stray_points_are_flagged():
    assert "heights_interpolated" in route(geojson([POINTS[0], POINTS[1][:2], POINTS[2]]))[2]
    stray = [(-64, 10 + n / 1000, 5) for n in range(9)] + [(0, 0, 5)]
    assert "route_jump" in route(gpx(stray))[2]


def test_one_of_several_lines_is_chosen_by_name():
    both = kml(line(POINTS), line([(0, 0, 1), (0, 1, 2)], "Spur"))
    with pytest.raises(InputError, match=r"pipe\.route_sheet.*'A', 'Spur'"):
        route(both)
    assert route(both, sheet="spur")[0][-1] == pytest.approx(110_574.4, abs=0.1)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (kml(line([point[:2] for point in POINTS])), 'no heights.*pipe.length = "5707 m"'),
        (kml(line([(*point[:2], 0) for point in POINTS])), "no heights"),
        (kml(line(POINTS, mode="<altitudeMode>relativeToGround</altitudeMode>")), "above the gr"),
        ("lat,lon\n10,-64\n11,-64", "no column for elevation"),
        ("lat,lon,z [m]\n-110,40,1\n-111,41,2", "cell A2.*not swapped"),
        ("X (m),Y (m)\n0,1\n5,2", "If they are coordinates on a map"),
        ("X,Y,Z\n0,1,1\n5,2,1", "'X' and 'Y' have no unit"),
        ("X (m),Y,Z (m)\n0,1,1\n5,2,1", "may be an easting or a distance"),
        (geojson([[5e5, 4e6, 1], [5e5, 4.1e6, 2]]), "degrees of WGS 84"),
        (geojson(POINTS, crs={"properties": {"name": "EPSG:32620"}}), "EPSG:32620"),
        ('<!DOCTYPE kml [<!ENTITY a "1">]>' + kml(line(POINTS)), "entities"),
        (kml("<Folder>" * 70, line(POINTS), "</Folder>" * 70), "nests deeper"),
        ('{"geometry":' * 70 + "1" + "}" * 70, "nests deeper"),
        ('{"a":' + "[" * 100_000, "nests too deeply"),
        (kmz(kml(line(POINTS)))[:60], "KMZ that is damaged"),
        (kml(), "holds no line"),
    ],
    ids=range(16),
)
def test_what_cannot_be_a_route_is_refused(content, complaint):
    with pytest.raises(InputError, match=complaint):
        route(content)


def test_an_archive_is_not_unpacked_past_its_limit(monkeypatch):
    monkeypatch.setattr(tracks, "MAX_BYTES", 10_000)
    with pytest.raises(InputError, match="unpacked: is larger than the limit"):
        route(kmz(kml(" " * 20_000, line(POINTS))))
