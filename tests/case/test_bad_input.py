import pytest
from hypothesis import given, settings, strategies as st

import oleoduct
from oleoduct import InputError, examples
from oleoduct.case.case import MAX_BYTES, Origin, parse
from tests.support import plain_line, run_command

STEEL = {"name": "steel", "thickness": "9 mm", "conductivity": 45}
SOIL = {"kind": "soil", "temperature": 290, "depth": "0.1 m", "conductivity": 1}
HEATER = {"name": "h", "kind": "heater", "at": "5 km", "duty": "1 MW"}


def section(name, start, end):
    return {"name": name, "from": f"{start} km", "to": f"{end} km"}


@pytest.mark.parametrize(
    ("values", "place", "says"),
    [
        ({"pipe.lenght": "1 km"}, "pipe.lenght", "Did you mean 'length'"),
        ({"fluid.rheology.model": "newtonain"}, "fluid.rheology.model", "Did you mean 'newtonian'"),
        ({"surroundings.depth": "1 m"}, "surroundings.depth", "belongs with kind = 'soil'"),
        ({"pipe.length": "3 kg"}, "pipe.length", "Use km or mi"),
        ({"pipe.length": "-3 km"}, "pipe.length", "more than zero"),
        ({"pipe.length": float("nan")}, "pipe.length", "finite"),
        ({"pipe.inner_diameter": None}, "pipe.inner_diameter", "is missing"),
        ({"inlet.temperature": "-300 degC"}, "inlet.temperature", "absolute zero"),
        ({"inlet.temperature": 70}, "inlet.temperature", "70 °C"),
        ({"outlet.pressure": "-2 barg"}, "outlet.pressure", "vacuum"),
        ({"inlet.pressure": "50 bar"}, "end conditions", "too many"),
        ({"outlet.temperature": "40 degC"}, "end conditions", "too many"),
        ({"outlet.pressure": None}, "end conditions", "too few"),
        ({"inlet.temperature": None}, "end conditions", "too few"),
        ({"solve.free": ["pipe.inner_diameter"]}, "end conditions", "too few"),
        ({"solve.free": ["pipe.iner_diameter"]}, "solve.free", "pipe.inner_diameter"),
        ({"format": 2}, "format", "Upgrade"),
        ({"fluid.api_gravity": 12}, "fluid", "only one"),
        ({"pipe.elevation_change": "11 km"}, "pipe.elevation_change", "more than the length"),
        ({"surroundings": SOIL}, "surroundings.depth", "outer radius"),
        ({"pipe.layers": [STEEL, STEEL]}, "pipe.layers (entry 2)", "taken"),
        ({"pipe.layers": [{**STEEL, "name": str(n)} for n in range(51)]}, "pipe.layers", "limit"),
        (
            {"pipe.fittings": [{"name": "gate_valv", "count": 1}]},
            "pipe.fittings.gate_valv",
            "gate_valve",
        ),
        ({"pipe.nominal_size": 13, "pipe.schedule": 40}, "pipe.nominal_size", "no size 13"),
        (
            {"sections": [section("a", 1, 5), section("b", 4, 8)]},
            "sections.b",
            "inside the section 'a'",
        ),
        ({"sections": [section("a", 5, 1)]}, "sections.a", "before"),
        ({"stations": [{**HEATER, "at": "11 km"}]}, "stations.h.at", "off the line"),
        ({"stations": [{**HEATER, "temperature": 350}]}, "stations.h", "only one"),
        (
            {"pipe.length": None, "pipe.route": [[0, 0], [900, 1], [800, 2]]},
            "pipe.route.3",
            "backwards",
        ),
        (
            {"economics": {"electricity_price": "0.1 EUR/kWh", "currency": "USD"}},
            "economics.electricity_price",
            "EUR",
        ),
        (
            {"optimize.variables": {"inlet.temperature": {"mni": 1}}},
            "optimize.variables.inlet.temperature.mni",
            "min",
        ),
    ],
)
def test_the_message_has_the_place_the_cause_and_the_mend(values, place, says):
    with pytest.raises(InputError, match=says) as raised:
        plain_line(values)
    assert raised.value.place == place


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_case_opens_however_it_was_saved(tmp_path, encoding):
    text = examples.path("heated_crude").read_text(encoding="utf-8").replace("degC", "°C")
    (tmp_path / "case.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    case, clean = oleoduct.load(tmp_path / "case.toml"), oleoduct.example("heated_crude")
    assert (case.name, case.values) == (clean.name, clean.values)


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (b"length = 20 km", "quotes"),
        (b"a = " + b"[" * 5000 + b"]" * 5000, "nests"),
        (b"#" * (MAX_BYTES + 1), "limit"),
        (bytes(range(256)), "not a text file"),
        (b"", "fluid: is missing"),
    ],
    ids=["unquoted", "deep", "large", "binary", "empty"],
)
def test_a_bad_file_exits_2(tmp_path, capsys, content, says):
    (tmp_path / "case.toml").write_bytes(content)
    status, out, err = run_command(capsys, "run", tmp_path / "case.toml")
    assert (status, out) == (2, "")
    assert says in err


def test_a_case_with_no_folder_reads_only_what_came_with_it():
    text = examples.path("hilly").read_text(encoding="utf-8")
    route = examples.FOLDER / "hilly_route.csv"
    absolute = text.replace('"hilly_route.csv"', f"'{route}'")
    with pytest.raises(InputError, match="Upload it"):
        parse(Origin(text=absolute), "upload")
    case = parse(Origin(files={route.name: route.read_bytes()}, text=text), "upload")
    assert case.span == (0, 120_000)


def every_path(node, prefix=""):
    items = (
        node.items()
        if isinstance(node, dict)
        else [(e["name"], e) for e in node if isinstance(e, dict)]
    )
    for key, item in items:
        yield prefix + key
        if isinstance(item, dict | list):
            yield from every_path(item, f"{prefix}{key}.")


CASES = [oleoduct.example(name) for name in ("landfall", "heated_crude", "hilly")]
SCALARS = st.one_of(
    st.none(),
    st.booleans(),
    st.floats(),
    st.integers(),
    st.sampled_from(["", "air", "table", "1 m", "x"]),
)
KEYS = st.sampled_from(["name", "law", "kind", "model", "x"])
JUNK = st.recursive(
    SCALARS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=4,
)


@settings(max_examples=400, derandomize=True, deadline=None)
@given(
    st.sampled_from([(case, path) for case in CASES for path in every_path(case.to_dict())]), JUNK
)
def test_any_value_anywhere_gives_a_case_or_a_clear_error(target, junk):
    case, path = target
    try:
        changed = case.with_values({path: junk})
    except InputError as error:
        assert error.place
    else:
        assert all(value - value == 0 for value in changed.values.values())
