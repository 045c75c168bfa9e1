import pytest

from oleoduct.errors import InputError
from oleoduct.tables import ReadOptions, Upload, preview


@pytest.mark.parametrize(
    ("header", "name", "value"),
    [
        ("Caudal (m3/h)", "flow", 2 / 3600),
        ("flow_m3_h", "flow", 2 / 3600),
        ("FlowRate [t/h]", "flow", 2 / 3.6),
        ("inlet.flow [kg/s]", "flow", 2),
        ("CAÍDA DE PRESIÓN [bar]", "pressure_drop", 2e5),
        ("caida de presion en kPa", "pressure_drop", 2e3),
        ("ΔP / bar", "pressure_drop", 2e5),
        ("pressure drop error [kPa]", "pressure_drop_error", 2e3),
        ("Error de temperatura (°C)", "temperature_error", 2),
        ("Pressure (inlet) [barg]", "inlet_pressure", 301_325),
        ("Presión de entrada (bar(g))", "inlet_pressure", 301_325),
        ("T (°C)", "temperature", 275.15),
        ("t (min)", "time", 120),
        ("Temp°C", "temperature", 275.15),
        ("viscosity_mPa_s", "viscosity", 0.002),
        ("Solids (wt%)", "solids_mass_fraction", 0.02),
        ("% sólidos", "solids_mass_fraction", 0.02),
        ("flow index [-]", "flow_index", 2),
        ("Diámetro interior (pulg)", "pipe.inner_diameter", 0.0508),
    ],
)
def test_names_and_units(read, header, name, value):
    table = read(f"shear_rate [1/s],{header}\n1,2\n")
    assert table.columns[name][0] == pytest.approx(value)
    assert table.headers[name] == header


@pytest.mark.parametrize(
    "header", ["Normal stress [Pa]", "Complex viscosity [Pa s]", "Pressure max", "T", "P [kW]"]
)
def test_other_quantities_are_ignored(read, header):
    assert read(f"shear_rate [1/s],{header}\n1,2\n").ignored == (header,)


def test_the_unit_decides_the_kind_and_currency(read):
    table = read("flow [bpd],viscosity [cSt],economics.electricity [EUR/kWh]\n1,2,3.6\n")
    assert table.kinds["flow"] == "volume_flow"
    assert table.kinds["viscosity"] == "kinematic_viscosity"
    assert table.currencies == {"economics.electricity": "EUR"}


@pytest.mark.parametrize(
    ("offered", "header", "taken"),
    [
        (["inlet.temperature"], "Temperatura de entrada", "inlet.temperature"),
        (["inlet.temperature"], "inlet_temperature", "inlet.temperature"),
        (["inlet_temperature"], "inlet.temperature", "inlet_temperature"),
        (["inlet_temperature", "inlet.temperature"], "Inlet.Temperature", "inlet.temperature"),
        (["inlet_temperature", "inlet.temperature"], "inlet temperature", "inlet_temperature"),
        (["inlet.temperature", "inlet_temperature"], "T entrada", "inlet_temperature"),
    ],
)
def test_a_path_and_an_output_of_the_same_name(read, offered, header, taken):
    table = read(f"{header} [K]\n300\n", dict.fromkeys(offered, "temperature"))
    assert list(table.columns) == [taken]


def test_paths_with_the_same_words_stay_apart(read):
    wanted = {"stations.p-1.at": "distance", "stations.p1.at": "distance"}
    table = read("stations.p1.at [km],stations.p-1.at [km]\n1,2\n", wanted)
    assert table.columns["stations.p1.at"][0] == 1000
    assert table.columns["stations.p-1.at"][0] == 2000


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("time [s],flow\n1,2\n", r"cell B1: 'flow' has no unit.*--column \"flow=flow \[UNIT\]\""),
        ("time [s],solids\n1,11\n", "'solids' has no unit"),
        ("time [s],flow [furlongs]\n1,2\n", "cell B1: unknown unit 'furlongs'"),
        ("time,flow\nmoons,furlongs\n1,2\n", "unknown unit 'moons'"),
        ("time [s],shear rate [rpm]\n1,2\n", "spindle"),
        ("time [s],solids [vol%]\n1,2\n", "cell B1"),
        ("time [s],flow [kg/s]\ns,t/h\n1,2\n", "the row below says 't/h'"),
        ("caudal [kg/s],gasto [kg/s]\n1,2\n", 'both read as flow.*"gasto .kg/s.=ignore"'),
    ],
)
def test_nothing_is_guessed(read, text, complaint):
    with pytest.raises(InputError, match=complaint):
        read(text)


def test_the_plainer_of_two_headers_is_read_with_a_notice(read):
    table = read("Step time [s],Time [s]\n1,2\n")
    assert table.columns["time"][0] == 2
    assert "'Step time [s]' is ignored" in table.notices[0].message


def test_a_misspelt_path_gets_a_notice(read):
    table = read("flow [kg/s],pipe.inner_diamter [m]\n1,2\n")
    assert "Did you mean 'pipe.inner_diameter'?" in table.notices[0].message


def test_options_name_columns(read):
    columns = ("ft-101=flow [t/h]", "PT 7=inlet_pressure", "Time=ignore", "#4=temperature [degC]")
    table = read("FT-101,PT 7 (bar),Time,X\n3.6,2,5,20\n", columns=columns)
    values = {name: column[0] for name, column in table.columns.items()}
    assert values == pytest.approx({"flow": 1, "inlet_pressure": 2e5, "temperature": 293.15})
    assert table.ignored == ("Time",)


@pytest.mark.parametrize(
    ("column", "complaint"),
    [("Q", "HEADER=NAME"), ("Q=flw", "Did you mean 'flow'"), ("Z=flow [kg/s]", "no header 'Z'")],
)
def test_a_wrong_option_is_refused(read, column, complaint):
    with pytest.raises(InputError, match=complaint):
        read("time [s],Q\n1,2\n", columns=(column,))


def test_require_names_the_mend(read):
    with pytest.raises(InputError, match=r"no column for flow.*'FT-101'.*HEADER=flow \[UNIT\]"):
        read("time [s],FT-101\n1,2\n").require("time", "flow")


def test_preview_shows_unknown_and_unitless_columns(wanted):
    upload = Upload("data.csv", b"Log\nCaudal (m3/h);Pressure;Tag;Tag\n1,5;2;a;b\n3;4;c;d\n")
    columns = preview(upload, wanted)
    assert [(c.key, c.name, c.unit, c.cells) for c in columns] == [
        ("Caudal (m3/h)", "flow", "m3/h", ("1,5", "3")),
        ("Pressure", "pressure", None, ("2", "4")),
        ("#3", None, None, ("a", "c")),
        ("#4", None, None, ("b", "d")),
    ]
    assert "has no unit" in columns[1].problem
    settled = preview(upload, wanted, ReadOptions(columns=("Pressure=pressure [bar]",)))
    assert (settled[1].unit, settled[1].problem) == ("bar", None)


def test_preview_of_a_file_with_no_known_header(wanted):
    columns = preview(Upload("data.csv", b"Log\na,b [bar]\n1,500\n"), wanted)
    assert [(c.header, c.unit, c.cells) for c in columns] == [
        ("a", None, ("1",)),
        ("b [bar]", "bar", ("500",)),
    ]
