import math

import fluids
import ht
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

import oleoduct
from tests.model.evaluation import AIR, andrade, at_inlet, value
from tests.support import plain_line


def darcy(name, **quantities):
    return value("friction", name, **quantities)


def implicit(name, **quantities):
    return brentq(lambda f: f**-0.5 - darcy(name, darcy=f, **quantities), 1e-3, 0.2, xtol=1e-14)


@pytest.mark.parametrize("reynolds", [5e3, 8e4, 3e6])
@pytest.mark.parametrize("roughness", [0, 1e-4, 0.02])
def test_rough_pipe_laws_agree_with_fluids(reynolds, roughness):
    state = {"reynolds": reynolds, "relative_roughness": roughness}
    assert implicit("colebrook", **state) == pytest.approx(fluids.Colebrook(reynolds, roughness))
    assert darcy("zigrang_sylvester", **state) == pytest.approx(
        fluids.Zigrang_Sylvester_1(reynolds, roughness)
    )
    # fluids writes 5.74 as 6.97^0.9.
    assert darcy("swamee_jain", **state) == pytest.approx(
        fluids.Swamee_Jain_1976(reynolds, roughness), rel=1e-5
    )


@pytest.mark.parametrize("reynolds", [1e4, 1e5, 5e5])
def test_smooth_pipe_laws(reynolds):
    smooth = fluids.Colebrook(reynolds, 0)
    assert darcy("blasius", reynolds=reynolds) == pytest.approx(fluids.Blasius(reynolds))
    assert darcy("drew", reynolds=reynolds) == pytest.approx(4 * (0.0014 + 0.125 / reynolds**0.32))
    assert darcy("petukhov", reynolds=reynolds) == pytest.approx(smooth, rel=0.025)
    newtonian = implicit(
        "dodge_metzner", reynolds=reynolds, local_flow_index=1, relative_roughness=0
    )
    assert newtonian == pytest.approx(smooth, rel=2e-3)
    newtonian = implicit("wilson_thomas", wall_reynolds=reynolds, area_ratio=1, plug=0)
    assert newtonian == pytest.approx(smooth, rel=0.02)


def test_wilson_thomas_in_a_line_follows_from_the_velocity_profile():
    yielding, plastic, density, bore = 4, 0.01, 900, 0.3
    rheology = {"model": "bingham", "yield_stress": yielding, "plastic_viscosity": plastic}
    case = plain_line(
        {"fluid.rheology": rheology, "pipe.friction": "wilson_thomas", "inlet.flow": 200}
    )
    ours = at_inlet(oleoduct.simulate(case))

    def velocity(stress):
        plug, friction = yielding / stress, math.sqrt(stress / density)
        # What the logarithmic profile loses when its middle is cut flat.
        blunting = quad(lambda r: 5 * r * math.log((1 - r) / (1 - plug)), 0, plug)[0]
        newtonian = 2.5 * math.log(density * bore * friction * (1 - plug) / plastic)
        return friction * (newtonian + 11.6 * plug - 2.5 * math.log(1 + plug) - blunting)

    assert ours["turbulence"] == 1
    assert velocity(ours["wall_stress"]) == pytest.approx(ours["velocity"], rel=1e-7)


def test_wall_viscosity_with_the_exponents_of_kays_and_crawford_agrees_with_ht():
    powers = {"laminar_exponent": 0.5, "turbulent_exponent": 0.25}
    for turbulent in (False, True):
        ours = value(
            "loss", "wall_viscosity", viscosity_ratio=0.4, turbulence=int(turbulent), **powers
        )
        assert ours == pytest.approx(ht.wall_factor_fd(0.4, 1, turbulent, liquid=True))


def test_a_cold_wall_adds_friction_by_its_own_viscosity():
    case = plain_line(
        {
            "fluid.rheology.viscosity": andrade(1.0),
            "surroundings": AIR,
            "pipe.wall_viscosity": True,
        }
    )
    ours = at_inlet(oleoduct.simulate(case))
    ratio = math.exp(3000 * (1 / ours["wall_temperature"] - 1 / 340))
    assert ratio > 1.1
    assert ours["darcy"] == pytest.approx(64 / ours["reynolds"] * ratio**0.25)


def test_the_mixing_loss_is_its_own_share_of_the_drop():
    plain, mixed = (
        oleoduct.simulate(plain_line(values)) for values in ({}, {"pipe.mixing_loss": True})
    )
    reynolds, friction = mixed.columns["reynolds"][0], mixed.summary["friction_drop"]
    assert friction == pytest.approx(plain.summary["friction_drop"])
    share = mixed.summary["mixing_drop"] / friction
    assert share == pytest.approx(0.14 / reynolds**0.2 / (64 / reynolds))


def test_fittings_agree_with_fluids():
    constants = {"k1": 800, "ki": 0.14, "kd": 4}
    ours = value("loss", "darby", reynolds=500, diameter=0.3048, **constants)
    assert ours == pytest.approx(fluids.Darby3K(NPS=12, Re=500, K1=800, Ki=0.14, Kd=4))


def test_kinetic_energy_follows_from_the_power_law_profile():
    def moment(power):
        return quad(lambda r: 2 * r * (1 - r**3) ** power, 0, 1)[0]

    ours = value("loss", "kinetic_energy", local_flow_index=0.5, turbulence=0)
    assert ours == pytest.approx(moment(3) / moment(1) ** 3)


def test_a_friction_formula_is_used_and_checked():
    friction = {"law": "formula", "expression": "a / reynolds^0.25", "constants": {"a": 0.3164}}
    case = plain_line({"fluid.rheology.viscosity": 0.005, "pipe.friction": friction})
    ours = at_inlet(oleoduct.simulate(case))
    assert ours["darcy"] == pytest.approx(fluids.Blasius(ours["reynolds"]))
    low = oleoduct.simulate(case.with_values({"pipe.friction.constants.a": 0.01}))
    assert "friction_floor" in low.warning_codes
    with pytest.raises(oleoduct.InputError, match=r"pipe\.friction: .*no positive Darcy"):
        oleoduct.simulate(case.with_values({"pipe.friction.constants.a": -1}))
