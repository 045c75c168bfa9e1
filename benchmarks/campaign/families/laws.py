"""The named correlations and laws that a plain line is never given."""

from __future__ import annotations

from benchmarks.campaign.dice import Dice
from benchmarks.campaign.reference.outer_film import FORCED, NATURAL
from benchmarks.campaign.reference.properties import Table


def name_laws(dice: Dice, case: Table) -> None:
    pipe, outside = case["pipe"], case["surroundings"]
    _of_the_fluid(dice, case["fluid"])
    if dice.has(0.6):
        pipe["friction"] = {"law": dice.choice("drew", "petukhov", "swamee_jain")}
    if outside["kind"] in ("air", "water"):
        outside["film"] = [dice.choice(*FORCED), dice.choice(*NATURAL)]
    if outside["kind"] != "coefficient" and dice.has(0.7):
        slow = dice.choice("resolved_film", "constant_flux")
        pipe["inner_film"] = [
            slow,
            dice.choice("petukhov", "colburn", "sieder_tate", "dittus_boelter"),
        ]
    if outside["kind"] != "coefficient" and dice.has(0.25):
        powers = {
            "laminar_exponent": dice.even(0.1, 0.5),
            "turbulent_exponent": dice.even(0.05, 0.25),
        }
        pipe["wall_viscosity"] = powers


def _of_the_fluid(dice: Dice, fluid: Table) -> None:
    if dice.has(0.6):
        law, expansion = dice.choice("linear", "exponential", "andrade"), dice.even(3e-4, 1e-3)
        b = expansion * (293.0**2 if law == "andrade" else 1)
        fluid["density"] = {"law": law, "reference": fluid["density"], "at": 293.0, "b": b}
        fluid.pop("thermal_expansion", None)
    if "heat_capacity" in fluid:
        rising = {"law": "linear", "at": 293.0, "b": -dice.even(0, 0.003)}
        fluid["heat_capacity"] = rising | {"reference": fluid["heat_capacity"]}
    if dice.has(0.3):
        fluid["solids"] = {
            "mass_fraction": dice.even(0.01, 0.65),
            "density": dice.decades(1050, 2700),
            "particle_size": dice.decades(1e-5, 3e-3),
            "friction": {"law": dice.choice("turian_1977", "turian_1987")},
        }
