"""Estimate numbers of a case from measurements on the line."""

from oleoduct.studies.fitting.calibration import Calibration
from oleoduct.studies.fitting.study import fit
from oleoduct.studies.records.roles import wanted

__all__ = ["Calibration", "fit", "wanted"]
