"""Fit the catalogue's laws to laboratory data."""

from oleoduct.studies.rheometry.fits import CurveFit
from oleoduct.studies.rheometry.sheets import WANTED
from oleoduct.studies.rheometry.study import Rheometry, fit_rheology

__all__ = ["WANTED", "CurveFit", "Rheometry", "fit_rheology"]
