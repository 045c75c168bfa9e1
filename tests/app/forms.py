"""The forms and views as data, with no browser."""

from oleoduct import examples
from oleoduct.app.draft import Draft
from oleoduct.app.form.panel import panel
from oleoduct.app.views import STUDIES
from oleoduct.app.workspace import Workspace


class Everything(set):
    def __contains__(self, _):
        return True


def opened(name="heated_crude"):
    return Workspace(Draft.from_disk(examples.path(name)), unfolded=Everything())


def controls(lines):
    found = [control for line in lines for control in line.controls]
    assert len({control.key for control in found}) == len(found)
    return {control.key: control for control in found}


def use(work, key, value=None):
    controls(panel(work))[key].act(value)


def edit(work, name, key, value=None):
    controls(STUDIES[name](work).editor())[key].act(value)


def finished(work, name):
    view = STUDIES[name](work)
    view.scene()
    view.run()
    work.jobs[name].thread.join()
    assert not work.jobs[name].error, work.jobs[name].error
    return work.jobs[name].value.outcome, view.scene()
