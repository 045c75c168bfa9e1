import pint
import pytest
from hypothesis import given, settings, strategies as st

from oleoduct import InputError
from oleoduct.units.display import display_units, show, to_display, unit_label
from oleoduct.units.kinds import KINDS
from oleoduct.units.quantities import read_quantity
from oleoduct.units.spellings import MEASURES, SYMBOLS

BARREL = 0.158987294928


def test_every_size_and_dimension_agrees_with_pint():
    registry = pint.UnitRegistry()
    for name, measure in MEASURES.items():
        known = registry.Quantity(registry.parse_expression(name)).to_base_units()
        powers = [
            known.dimensionality[f"[{base}]"] for base in ("length", "mass", "time", "temperature")
        ]
        assert measure.size == pytest.approx(known.magnitude, rel=1e-12), name
        assert list(measure.powers) == powers, name


@pytest.mark.parametrize(
    ("typed", "kind", "si"),
    [
        ("86400 bbl/d", "mass_flow", BARREL),
        ("86400 bpd", "mass_flow", BARREL),
        ("86.4 Mbbl/d", "mass_flow", BARREL),
        ("3600 m3/h", "mass_flow", 1),
        ("86.4 ML/d", "mass_flow", 1),
        ("70 Deg C", "temperature", 343.15),
        ("3.6 t/h", "mass_flow", 1),
        ("250 cp", "viscosity", 0.25),
        ("250 cP", "viscosity", 0.25),
        ("250 mPa·s", "viscosity", 0.25),
        ("250 cSt", "viscosity", 250e-6),
        ("0.04 W/mK", "conductivity", 0.04),
        ("0.04 W/m K", "conductivity", 0.04),
        ("0.04 W/(m·°C)", "conductivity", 0.04),
        ("3 W/m2K", "film", 3),
        ("1 Btu/h/ft^2/degF", "film", 5.678263341),
        ("1 Btu/lb/degF", "heat_capacity", 4186.8),
        ("70 C", "temperature", 343.15),
        ("70°C", "temperature", 343.15),
        ("104 F", "temperature", 313.15),
        ("-40 degF", "temperature", 233.15),
        ("9 degF", "temperature_difference", 5),
        ("10 kg/cm2", "pressure", 980_665),
        ("10 kg/cm^2", "pressure", 980_665),
        ("2 barg", "pressure", 301_325),
        ("2 bar", "pressure", 200_000),
        ("100 kPag", "pressure", 201_325),
        ("130 psig", "pressure", 997_643.448),
        ("13.55 Pa*s^n", "consistency", 13.55),
        ("10 lbf/100ft2", "stress", 4.788025898),
        ("30 %", "fraction", 0.3),
        ("0.14 USD/kWh", "electricity_price", 0.14 / 3.6e6),
        ("2950 rpm", "speed", 2950 / 60),
    ],
)
def test_units_are_read_as_an_engineer_means_them(typed, kind, si):
    assert read_quantity(typed, kind).value == pytest.approx(si, rel=1e-9)


@pytest.mark.parametrize(
    ("typed", "kind", "says"),
    [
        (70, "temperature", "70 °C"),
        (10, "pressure", "10 bar"),
        ("2*3 m", "distance", "no arithmetic"),
        ("1 m + 2 m", "distance", "no arithmetic"),
        ("9**9**9 m", "distance", "no arithmetic"),
        ("1,5 m", "distance", "ambiguous"),
        ("5 kg", "distance", "not a unit of distance"),
        ("5 metrs", "distance", "Did you mean"),
        ("2 barg", "pressure_difference", "gauge"),
        ("3 Mm3/d", "mass_flow", "thousand or a million"),
        ("nan m", "distance", "not a quantity"),
        (float("nan"), "distance", "finite"),
        (True, "distance", "not a quantity"),
    ],
)
def test_a_doubtful_quantity_is_refused(typed, kind, says):
    with pytest.raises(InputError, match=says):
        read_quantity(typed, kind, "here")


@pytest.mark.parametrize("system", ["si", "field"])
def test_what_is_shown_reads_back(system):
    with display_units(system):
        for kind in KINDS:
            typed = f"{to_display(0.5, kind)!r} {unit_label(kind)}"
            assert read_quantity(typed, kind).value == pytest.approx(0.5, rel=1e-9), kind


def test_a_laboratory_scale_is_shown_in_small_units():
    assert (show(10, "distance"), show(20_000, "distance")) == ("10 m", "20 km")


PIECES = [*SYMBOLS, *"/*^()-.·°%$ ", "2", "3", "^4", "^-4", "^n", "1e308", "100", "g", "USD"]


@settings(max_examples=400, derandomize=True, deadline=None)
@given(
    st.one_of(
        st.text(max_size=20),
        st.lists(st.sampled_from(PIECES), max_size=12).map(lambda p: "1.5 " + "".join(p)),
    ),
    st.sampled_from(sorted(KINDS)),
)
def test_any_text_gives_a_finite_number_or_a_clear_error(text, kind):
    try:
        value = read_quantity(text, kind, "here").value
    except InputError as error:
        assert str(error).startswith("here: ")
    else:
        assert value - value == 0
