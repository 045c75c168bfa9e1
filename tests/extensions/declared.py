"""Laws and stations as a user would write them. Each function declares one."""

import sympy as sp

import oleoduct
from oleoduct import Param
from tests.support import plain_line

SISKO = {"model": "sisko", "viscosity": 0.1, "consistency": 2.0, "flow_index": 0.5}
PRICES = {"electricity_price": "0.1 USD/kWh", "heat_price": "5 USD/GJ"}


def declare_sisko(factor=1, **options):
    @oleoduct.law(
        "rheology",
        "Sisko (1958)",
        params={
            "viscosity": Param("viscosity", "Viscosity at high shear", varies=True),
            "consistency": Param("consistency", "Consistency K", varies=True),
            "flow_index": Param("number", "Flow index n", high=0.99),
        },
        **options,
    )
    def sisko(shear_rate, viscosity, consistency, flow_index):
        """A power law with a Newtonian plateau at high shear."""
        return factor * viscosity * shear_rate + consistency * shear_rate**flow_index


def barus_line(values=None, alpha=2e-7):
    @oleoduct.law(
        "temperature",
        "Barus (1893)",
        params={"reference": Param("same", "At zero pressure"), "alpha": Param("number", "1/Pa")},
    )
    def barus(pressure, reference, alpha):
        return reference * sp.exp(alpha * pressure)

    law = {"law": "barus", "reference": 0.5, "alpha": alpha}
    return plain_line({"fluid.rheology.viscosity": law, **(values or {})})


def declare_controller():
    @oleoduct.equipment(
        flow=Param("mass_flow", "Set point"),
        unknowns={"drop": Param("pressure_difference", "Loss through it")},
    )
    def controller(site):
        """Throttles to hold a flow."""
        site.absorb(0, -site["drop"])
        site.conditions["flow"] = sp.log(site.mass_flow / site["flow"])


def controlled_line(values=None):
    declare_controller()
    station = {"name": "fcv", "kind": "controller", "at": 5000, "flow": 20}
    given = {"inlet.flow": None, "inlet.pressure": 2e6, "stations": [station]}
    return plain_line(given | (values or {}))


def declare_exchanger():
    @oleoduct.equipment(
        steam=Param("temperature", "Temperature of the steam"),
        effectiveness=Param("fraction", "Share of the greatest rise", 0.5, high=1),
        outputs={"approach": "temperature_difference"},
    )
    def exchanger(site):
        rise = site["effectiveness"] * (site["steam"] - site.temperature)
        site.heat(site.mass_flow * site.fluid.heat(site.temperature, site.temperature + rise))
        site.outputs["approach"] = site["steam"] - site.temperature - rise

    return {"name": "hx", "kind": "exchanger", "at": 0, "steam": 400}
