"""What stands beside the inputs: the line itself, and a view for each study."""

from oleoduct.app.views.batches import SweepView, UncertaintyView
from oleoduct.app.views.fitting import RecordsView, RheologyView
from oleoduct.app.views.optimum import OptimumView
from oleoduct.app.views.quick import CurveView, PumpsView, SensitivityView
from oleoduct.app.views.section import SectionView
from oleoduct.app.views.study import StudyView
from oleoduct.app.views.time import ShutdownView, TransientView

STUDIES: dict[str, type[StudyView]] = {
    view.name: view
    for view in (
        CurveView,
        PumpsView,
        SectionView,
        ShutdownView,
        TransientView,
        SensitivityView,
        SweepView,
        UncertaintyView,
        OptimumView,
        RheologyView,
        RecordsView,
    )
}
