"""A declaration reaches other processes, the command line and the workbench."""

import json
import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import loky
import pytest

import oleoduct
from oleoduct import InputError
from oleoduct.studies.parallel import workers
from tests.extensions.declared import SISKO, controlled_line, declare_sisko
from tests.support import POISEUILLE, plain_line, run_command, run_json

PLUGIN = '''
import oleoduct

FACTOR = 2


def thickened(viscosity):
    return FACTOR * viscosity


@oleoduct.law("rheology", "Mine", params={"viscosity": oleoduct.Param("viscosity", "Half of it")})
def doubled(shear_rate, viscosity):
    """Twice as thick as it says."""
    return thickened(viscosity) * shear_rate
'''
DOUBLED = {"fluid.rheology": {"model": "doubled", "viscosity": 0.25}}
FLOWS = {"stations.fcv.flow": "5:25:12"}


@pytest.fixture
def plugin(tmp_path):
    (tmp_path / "my_laws.py").write_text(PLUGIN, encoding="utf-8")
    return tmp_path / "my_laws.py"


@pytest.fixture
def both(plugin, capsys):
    """A case with a station from a function, and a law from a file that no worker can import."""
    assert run_command(capsys, "--plugin", plugin, "examples")[0] == 0
    case = controlled_line(DOUBLED)
    plugin.unlink()
    expected = list(oleoduct.sweep(case, FLOWS).rows())
    assert {row["status"] for row in expected} == {"ok"}
    return case, expected


def test_a_pool_of_fresh_processes(both):
    case, expected = both
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert list(oleoduct.sweep(case, FLOWS, executor=pool).rows()) == expected
        names = {"fluid.rheology": [{"model": "newtonian", "viscosity": 0.5}, SISKO]}
        for factor in (1, 2):
            declare_sisko(factor)
            there = oleoduct.sweep(plain_line(), names, executor=pool)
            assert list(there.rows()) == list(oleoduct.sweep(plain_line(), names).rows())


def test_the_default_pool_solves_them_itself(both, monkeypatch, caplog):
    case, expected = both
    monkeypatch.setattr(workers, "WORTH_STARTING", 0)
    monkeypatch.setattr(workers, "MAX_BATCH", 1)
    monkeypatch.setattr(loky, "cpu_count", lambda: 2)
    solved, start = [], loky.get_reusable_executor

    class Awaited:
        def __init__(self, *arguments, **options):
            self.pool = start(*arguments, **options)

        def submit(self, *call):
            future = self.pool.submit(*call)
            solved.extend(future.result(120)[0].notes)
            return future

    monkeypatch.setattr(loky, "get_reusable_executor", Awaited)
    assert list(oleoduct.sweep(case, FLOWS).rows()) == expected
    assert len(solved) > 3 and {note.status for note in solved} == {"ok"}
    assert not caplog.records


def test_dask(both):
    distributed = pytest.importorskip("distributed")
    case, expected = both
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    cluster = distributed.LocalCluster(
        n_workers=1, scheduler_kwargs={"dashboard": False}, **options
    )
    with cluster, distributed.Client(cluster, set_as_default=False) as client:
        assert list(oleoduct.sweep(case, FLOWS, executor=client).rows()) == expected


def test_a_sweep_is_not_resumed_across_a_change_to_its_law(tmp_path):
    def swept():
        case = plain_line({"fluid.rheology": SISKO})
        return oleoduct.sweep(case, {"inlet.flow": [10, 20]}, out=tmp_path)

    declare_sisko()
    swept()
    declare_sisko()
    assert swept().resumed == 2
    declare_sisko(factor=2)
    with pytest.raises(InputError, match="different sweep"):
        swept()


def test_an_entry_point_is_loaded_and_a_broken_one_is_reported(plugin, tmp_path):
    (tmp_path / "broken.py").write_text("1 / 0", encoding="utf-8")
    info = tmp_path / "my_laws-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: my-laws\nVersion: 1\n", encoding="utf-8")
    points = "[oleoduct.plugins]\nfirst = broken\nsecond = my_laws\n"
    (info / "entry_points.txt").write_text(points, encoding="utf-8")
    plain_line().save(tmp_path / "line.toml")
    command = [sys.executable, "-m", "oleoduct", "sweep", tmp_path / "line.toml", "--json"]
    command += ["--set", "fluid.rheology.model=doubled", "--vary", "fluid.rheology.viscosity=0.25"]
    path = os.pathsep.join([str(tmp_path), *sys.path])
    for seed in "12":
        done = subprocess.run(
            [*command, "--out", tmp_path / "rows"],
            env={**os.environ, "PYTHONPATH": path, "PYTHONHASHSEED": seed},
            capture_output=True,
            encoding="utf-8",
            check=True,
        )
    assert "The plugin broken did not load" in done.stderr and "Resumed" in done.stderr
    drop = json.loads(done.stdout)["rows"][0]["summary"]["pressure_drop"]
    assert drop == pytest.approx(oleoduct.simulate(plain_line()).summary["pressure_drop"])


def test_a_plugin_file_imports_the_module_beside_it(plugin, capsys, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path])
    (plugin.parent / "beside_my_laws.py").write_text("FACTOR = 2", encoding="utf-8")
    text = PLUGIN.replace("FACTOR = 2", "from beside_my_laws import FACTOR")
    plugin.write_text(text, encoding="utf-8")
    assert run_command(capsys, "--plugin", plugin, "examples")[0] == 0
    drop = oleoduct.simulate(plain_line(DOUBLED)).summary["pressure_drop"]
    assert drop == pytest.approx(POISEUILLE)


def test_a_missing_or_misplaced_plugin_is_named_as_the_cause(plugin, capsys):
    with pytest.raises(InputError, match="needs its plugin"):
        plain_line(DOUBLED)
    printed = run_json(capsys, "run", "heated_crude", "--plugin", plugin)[1]
    assert "before the command" in printed["error"]["message"]


def test_a_law_keeps_the_values_that_it_was_declared_with():
    settings = {}
    for factor in (1, 2):
        settings["viscosity"] = 0.5 * factor

        @oleoduct.law("rheology", "Mine", name=f"times_{factor}")
        def scaled(shear_rate):
            return factor * settings["viscosity"] * shear_rate  # noqa: B023

    for factor in (1, 2):
        result = oleoduct.simulate(plain_line({"fluid.rheology": {"model": f"times_{factor}"}}))
        assert result.summary["pressure_drop"] == pytest.approx(factor**2 * POISEUILLE)


def test_the_catalogue_lists_a_plugins_law(plugin, capsys):
    assert "Twice as thick" in run_command(capsys, "--plugin", plugin, "laws", "--markdown")[1]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (None, "no such file"),
        ("def (", "SyntaxError"),
        (PLUGIN.replace("FACTOR * ", "FACTR * "), "line 8 of mine (NameError"),
        (PLUGIN.replace(", viscosity)", ")"), "law"),
    ],
)
def test_a_plugin_file_that_fails_is_bad_input(text, says, tmp_path, capsys):
    if text:
        (tmp_path / "mine.py").write_text(text, encoding="utf-8")
    status, printed = run_json(capsys, "--plugin", tmp_path / "mine.py", "run", "heated_crude")
    assert status == 2 and says in printed["error"]["message"]


@pytest.mark.parametrize("values", [{"plugins": ["my_laws"]}, {"fluid.rheology.model": "my_laws"}])
def test_a_case_never_imports_code(values, plugin, monkeypatch):
    monkeypatch.syspath_prepend(plugin.parent)
    with pytest.raises(InputError):
        plain_line(values)
    assert "my_laws" not in sys.modules
