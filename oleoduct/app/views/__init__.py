"""What stands beside the inputs: the line itself, and a view for each study."""

from oleoduct.app.views.batches import SweepView, UncertaintyView
from oleoduct.app.views.fitting import RecordsView, RheologyView
from oleoduct.app.views.optimum import OptimumView
from oleoduct.app.views.quick import CurveView, SensitivityView
from oleoduct.app.views.study import StudyView

STUDIES: dict[str, type[StudyView]] = {
    view.name: view
    for view in (
        CurveView,
        SensitivityView,
        SweepView,
        UncertaintyView,
        OptimumView,
        RheologyView,
        RecordsView,
    )
}
