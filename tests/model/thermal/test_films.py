import math

import fluids
import ht
import numpy as np
import pytest
from scipy.optimize import brentq

import oleoduct
from tests.model.evaluation import AIR, at_inlet, value
from tests.support import fault_case, plain_line

COLD_WALL = {"kind": "water", "temperature": 290, "film": 1e10}


def natural(name, rayleigh, prandtl):
    return value("natural_film", name, rayleigh=rayleigh, prandtl=prandtl, surface_prandtl=prandtl)


@pytest.mark.parametrize(("reynolds", "prandtl"), [(1.2e4, 150), (4e5, 3)])
def test_turbulent_films_agree_with_ht(reynolds, prandtl):
    state = {"reynolds": reynolds, "prandtl": prandtl, "darcy": 0.025, "viscosity_ratio": 0.5}
    for name, warming, expected in [
        ("gnielinski", 0, ht.turbulent_Gnielinski(reynolds, prandtl, 0.025)),
        ("colburn", 0, ht.turbulent_Colburn(reynolds, prandtl)),
        ("sieder_tate", 0, ht.turbulent_Sieder_Tate(reynolds, prandtl, 0.5, 1)),
        ("dittus_boelter", 1, ht.turbulent_Dittus_Boelter(reynolds, prandtl, heating=True)),
        ("dittus_boelter", -1, ht.turbulent_Dittus_Boelter(reynolds, prandtl, heating=False)),
    ]:
        assert value("turbulent_film", name, warming=warming, **state) == pytest.approx(expected)
    # ht has the longer form, in which the constant 1.07 varies a little.
    longer = ht.turbulent_Petukhov_Kirillov_Popov(reynolds, prandtl, 0.025)
    assert value("turbulent_film", "petukhov", **state) == pytest.approx(longer, rel=0.02)


def test_laminar_films():
    def laminar(name, **state):
        return value("laminar_film", name, **state)

    assert laminar("constant_temperature") == pytest.approx(ht.laminar_T_const())
    assert laminar("constant_flux") == pytest.approx(ht.laminar_Q_const(), abs=0.005)
    assert laminar("sieder_tate_laminar", graetz=500, viscosity_ratio=0.5) == pytest.approx(
        ht.laminar_entry_Seider_Tate(100, 50, 10, 1, 0.5, 1)
    )
    # Hausen's form has 0.0668 for 0.065.
    hausen = ht.laminar_entry_thermal_Hausen(100, 50, 10, 1)
    assert laminar("edwards", graetz=500) == pytest.approx(3.66 + (hausen - 3.66) * 0.065 / 0.0668)
    # Çengel and Ghajar, example 8-9.
    state = {"grashof": 51_770, "prandtl": 29.2, "viscosity_ratio": 1.77}
    assert laminar("ghajar_tam", graetz=6714 * 29.2 / 90, **state) == pytest.approx(19.9, abs=0.05)
    assert laminar("mixed_convection", grashof=0, prandtl=100) == pytest.approx(3.66)
    state = {"grashof": 1e7, "prandtl": 1e3, "viscosity_ratio": 1, "graetz": 0}
    assert laminar("mixed_convection", **state) == pytest.approx(
        laminar("ghajar_tam", **state), rel=1e-4
    )


@pytest.mark.parametrize("reynolds", [2, 20, 500, 1e4, 1e5, 3e5])
@pytest.mark.parametrize("prandtl", [0.71, 12])
def test_cross_flow_agrees_with_ht(reynolds, prandtl):
    state = {"reynolds": reynolds, "prandtl": prandtl, "surface_prandtl": 0.8 * prandtl}
    reference = ht.Nu_cylinder_Churchill_Bernstein(reynolds, prandtl)
    assert value("forced_film", "churchill_bernstein", **state) == pytest.approx(reference)
    assert value("forced_film", "zukauskas", **state) == pytest.approx(
        ht.Nu_cylinder_Zukauskas(reynolds, prandtl, 0.8 * prandtl)
    )


def test_hilpert_is_the_printed_table_with_no_jump():
    def nusselt(reynolds):
        return value("forced_film", "hilpert", reynolds=reynolds, prandtl=8) / 2

    rows = {
        2: (0.989, 0.33),
        20: (0.911, 0.385),
        500: (0.683, 0.466),
        1e4: (0.193, 0.618),
        1e5: (0.027, 0.805),
    }
    for reynolds, (factor, power) in rows.items():
        assert nusselt(reynolds) == pytest.approx(factor * reynolds**power)
    grid = np.geomspace(0.4, 4e5, 2000)
    slopes = np.diff(np.log([nusselt(reynolds) for reynolds in grid])) / np.diff(np.log(grid))
    assert 0.2 < slopes.min() < slopes.max() < 1.2


@pytest.mark.parametrize("rayleigh", [1e-5, 1, 1e3, 1e5, 1e10])
@pytest.mark.parametrize("prandtl", [0.71, 7])
def test_natural_convection_agrees_with_ht(rayleigh, prandtl):
    for name, reference in [
        ("churchill_chu", ht.Nu_horizontal_cylinder_Churchill_Chu),
        ("kuehn_goldstein", ht.Nu_horizontal_cylinder_Kuehn_Goldstein),
        ("morgan", ht.Nu_horizontal_cylinder_Morgan),
    ]:
        expected = reference(prandtl, rayleigh / prandtl)
        assert natural(name, rayleigh, prandtl) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "rayleighs", "prandtls"),
    [
        ("raithby_hollands_1976", (1e2, 1e6, 1e11), (0.71, 7)),
        ("raithby_hollands_1998", (1e2, 1e6), (0.71, 7)),
        ("goldstein", (1e2, 1e6, 1e11), (0.71, 7)),
        ("goldstein_air", (1e3, 1e6, 1e11), (0.71,)),
        ("goldstein_air_power", (1e4, 1e6), (0.71,)),
        ("mikheyeva", (1e5, 1e7), (7,)),
        ("fand", (1e5, 1e7), (0.71, 7)),
        ("chand_vir", (1e5, 1e7), (0.71, 7)),
    ],
)
def test_the_rest_lie_within_the_scatter_of_those_in_ht(name, rayleighs, prandtls):
    for rayleigh in rayleighs:
        for prandtl in prandtls:
            known = [
                ht.Nu_horizontal_cylinder(prandtl, rayleigh / prandtl, method)
                for method in ht.Nu_horizontal_cylinder_methods(prandtl, rayleigh / prandtl)
            ]
            assert 0.9 * min(known) < natural(name, rayleigh, prandtl) < 1.1 * max(known)


def test_raithby_and_hollands_give_the_printed_laminar_form_in_air():
    thin = 0.398 * 1e3**0.25
    curvature = 2 * (1 - 0.13 / thin**0.16)
    printed = curvature / math.log(1 + curvature / thin)
    assert natural("raithby_hollands_1998", 1e3, 0.71) == pytest.approx(printed, rel=2e-3)


def test_radiation_agrees_with_ht():
    ours = value("exterior", "radiation", surface=350, ambient=280, emissivity=0.8)
    assert ours * 70 == pytest.approx(ht.q_rad(0.8, 350, 280), rel=1e-5)


def test_the_outer_film_in_a_line_takes_air_at_the_film_temperature():
    air = {"kind": "air", "temperature": 280, "velocity": 0.5}
    ours = at_inlet(oleoduct.simulate(plain_line({"surroundings": air, "pipe.inner_film": 50})))
    surface = ours["surface_temperature"]
    film = (surface + 280) / 2
    standard = fluids.ATMOSPHERE_1976
    viscosity, conductivity = standard.viscosity(film), standard.thermal_conductivity(film)
    kinematic = viscosity / standard.density(film, 101_325)
    prandtl = viscosity * 1004.7 / conductivity
    grashof = 9.80665 * (surface - 280) / film * 0.3**3 / kinematic**2
    forced = ht.Nu_cylinder_Churchill_Bernstein(0.5 * 0.3 / kinematic, prandtl)
    still = ht.Nu_horizontal_cylinder_Churchill_Chu(prandtl, grashof)
    convection = (forced**4 + still**4) ** 0.25 * conductivity / 0.3
    radiation = ht.q_rad(0.9, surface, 280) / (surface - 280)
    assert ours["outer_film"] == pytest.approx(convection + radiation, rel=1e-4)


@pytest.mark.parametrize("length", [30, 3000])
@pytest.mark.parametrize("name", ["edwards", "sieder_tate_laminar"])
def test_an_entry_law_integrates_to_its_mean(name, length):
    # So large a heat capacity takes friction heating out of the logarithmic mean.
    case = plain_line(
        {"surroundings": COLD_WALL, "pipe.inner_film": name, "pipe.length": length}
    ).with_si({"fluid.heat_capacity": 2e7, "fluid.thermal_conductivity": 1300})
    outlet = oleoduct.simulate(case).summary["outlet_temperature"]
    mean = math.log(50 / (outlet - 290)) * 40 * 2e7 / (math.pi * 1300 * length)
    graetz = 4 * 40 * 2e7 / (math.pi * 1300 * length)
    expected = value("laminar_film", name, graetz=graetz, viscosity_ratio=1)
    assert mean == pytest.approx(expected, rel=2e-4)


def test_insulation_that_varies_with_temperature_follows_kirchhoff():
    conductivity = {"law": "exponential", "reference": 0.04, "at": 300, "b": -0.01}
    layer = {"name": "foam", "thickness": 0.05, "conductivity": conductivity}
    case = plain_line(
        {
            "pipe.layers": [layer],
            "pipe.inner_film": 10,
            "surroundings": {"kind": "air", "temperature": 260, "film": 5},
        }
    )

    def imbalance(loss):
        hot, cold = 340 - loss / (10 * math.pi * 0.3), 260 + loss / (5 * math.pi * 0.4)
        potential = 4 * (math.exp(0.01 * (hot - 300)) - math.exp(0.01 * (cold - 300)))
        return loss - 2 * math.pi * potential / math.log(0.4 / 0.3)

    ours = at_inlet(oleoduct.simulate(case))["heat_loss_per_length"]
    assert ours == pytest.approx(brentq(imbalance, 0, 300), rel=1e-8)


def partly_buried(depth, conductivity):
    """The loss of a bare pipe over what it would be if it were exposed, with U = 10 W/m²K."""
    burial = {"depth": depth, "conductivity": conductivity}
    water = {"kind": "water", "temperature": 290, "film": 20, "burial": burial}
    case = plain_line({"surroundings": water, "pipe.inner_film": 20})
    return at_inlet(oleoduct.simulate(case))["overall_u"] / 10


def test_partial_burial_has_the_right_limits():
    assert partly_buried(-0.15 + 1e-9, 1.5) == pytest.approx(1, abs=1e-3)
    assert partly_buried(0.075, 1e7) == pytest.approx(1, abs=1e-6)
    assert partly_buried(0.075, 1e-7) == pytest.approx(1 / 3, abs=1e-4)
    # A pipe that touches the surface from below, at a Biot number of 1.
    assert partly_buried(0.15 - 1e-10, 1.5) == pytest.approx(3**-0.5, abs=1e-3)
    losses = [partly_buried(depth, 1.5) for depth in np.linspace(-0.14, 0.14, 8)]
    assert np.all(np.diff(losses) < 0)


@pytest.mark.parametrize("biot", [0.1, 1, 10])
def test_a_half_buried_pipe_is_near_the_exact_series(biot):
    odd = np.arange(1, 20_001, 2)
    below = np.sum(8 / (math.pi**2 * odd * (biot + odd)))
    assert partly_buried(0, 10 * 0.15 / biot) == pytest.approx((1 + below) / 2, rel=0.02)


def test_a_buried_pipe_agrees_with_ht():
    ours = value("exterior", "buried", diameter=0.4, depth=1.2, conductivity=1.5)
    assert ours == pytest.approx(1 / (1.5 * ht.S_isothermal_pipe_to_plane(0.4, 1.2)))


def test_the_ambient_temperature_follows_the_elevation():
    case = plain_line(
        {"pipe.elevation_change": 500, "surroundings.temperature_gradient": "-6.5 K/km"}
    )
    assert oleoduct.simulate(case).columns["ambient_temperature"][-1] == pytest.approx(290 - 3.25)


def test_tracing_heats_the_wall_and_the_wall_the_oil():
    ours = at_inlet(oleoduct.simulate(fault_case("traced")))
    wall, inside = ours["wall_temperature"], 15 * math.pi * 0.3
    outside = 1 / (
        ht.R_cylinder(0.3, 0.319, 45, 1)
        + ht.R_cylinder(0.319, 0.399, 0.035, 1)
        + 1 / (1.4 * ht.S_isothermal_pipe_to_plane(0.399, 1.2))
    )
    assert inside * (wall - 343.15) + outside * (wall - 293.15) == pytest.approx(150)
    assert ours["heat_loss_per_length"] == pytest.approx(outside * (wall - 293.15))
    assert (wall - 273.15, ours["heat_loss_per_length"]) == pytest.approx((77.5, 44.2), abs=0.05)


def test_a_traced_pipe_in_air_passes_one_heat_through_every_face():
    layers = [{"name": "wool", "thickness": 0.03, "conductivity": 0.05}]
    values = {"surroundings": AIR, "pipe.layers": layers, "pipe.tracing": 400}
    values["pipe.inner_film"] = "mixed_convection"
    ours = at_inlet(oleoduct.simulate(plain_line(values)))
    wall, surface = ours["wall_temperature"], ours["surface_temperature"]
    lost = ours["heat_loss_per_length"]
    assert ours["inner_film"] * math.pi * 0.3 * (wall - 340) == pytest.approx(400 - lost)
    assert (wall - surface) / ht.R_cylinder(0.3, 0.36, 0.05, 1) == pytest.approx(lost)
    assert ours["outer_film"] * math.pi * 0.36 * (surface - 280) == pytest.approx(lost)


def test_heat_loss_rises_steadily_through_the_density_maximum_of_water():
    water = {"kind": "water", "temperature": 274.15, "velocity": 0, "salinity": 0}
    case = plain_line({"surroundings": water, "pipe.inner_film": 1e6})
    temperatures = np.linspace(274.5, 276.5, 81)
    losses = [
        at_inlet(oleoduct.simulate(case.with_si({"inlet.temperature": kelvins})))[
            "heat_loss_per_length"
        ]
        for kelvins in temperatures.tolist()
    ]
    assert (np.diff(losses) > 0).all()
