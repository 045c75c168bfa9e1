"""Estimate numbers of a case from measurements on the line."""

from oleoduct.studies.fitting.calibration import Calibration
from oleoduct.studies.fitting.records import wanted
from oleoduct.studies.fitting.study import fit

__all__ = ["Calibration", "fit", "wanted"]
