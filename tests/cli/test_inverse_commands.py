"""`rheology` and `fit` as a user types them."""

import numpy as np
import pytest

from oleoduct.examples import DATA
from tests.support import run_command, run_json

RHEOGRAM, PLANT = DATA / "emulsion_rheogram.csv", DATA / "heavy_crude_plant.csv"
K, N = "fluid.rheology.consistency", "fluid.rheology.flow_index"


def test_rheology_prints_json_in_si_whatever_the_units(capsys):
    status, found = run_json(
        capsys, "rheology", RHEOGRAM, "--model", "power_law", "--units", "field"
    )
    assert status == 0 and [fit["curve"] for fit in found["fits"]] == ["15 °C", "25 °C", "35 °C"]
    first = found["fits"][0]
    assert {"model", "points", "rms_log_residual"} <= set(first)
    assert first["parameters"]["consistency"]["value"] == pytest.approx(1.1334, abs=5e-5)


def test_rheology_writes_a_report_in_which_names_stay_text(capsys, tmp_path):
    rows = [
        f'"=<b>$x$\n[pipe]",{t},{rate},{rate**0.7 * 40 / t}'
        for t in (20, 40)
        for rate in (1, 3, 9, 27)
    ]
    data = tmp_path / "data.csv"
    data.write_text("\n".join(["sample,T [degC],shear rate [1/s],stress [Pa]", *rows]))
    out = tmp_path / "out"
    status, text, _ = run_command(
        capsys, "rheology", data, "--model", "power_law", "--model", "casson", "--out", out
    )
    assert status == 0 and '[fluid.rheology]\nmodel = "power_law"' in text
    assert "<b>" not in (out / "rheology.html").read_text(encoding="utf-8")
    assert "\n[pipe]" not in (out / "rheology.toml").read_text(encoding="utf-8")
    assert "'=<b>" in (out / "rheology_fits.csv").read_text(encoding="utf-8")


def test_fit_takes_several_paths_after_one_flag_with_bounds(capsys):
    status, found = run_json(
        capsys, "fit", "heavy_crude_plant", PLANT, "--free", K, f"{N}=0.5:1", "--profile"
    )
    assert status == 0 and found["mean_relative_error"] == pytest.approx(0.016, abs=5e-4)
    index = found["parameters"][N]
    assert index["profile_interval"] == pytest.approx(index["interval"], abs=2e-4)


def test_fit_with_nothing_free_sets_the_model_beside_the_data(capsys):
    status, text, _ = run_command(
        capsys, "fit", "emulsion_loop", DATA / "emulsion_loop.csv", "--units", "field"
    )
    assert status == 0 and "1.72 %" in text and "psi/mi" in text


def test_fit_by_period_writes_its_figures_and_tables(capsys, tmp_path):
    flows = 1 + np.arange(21) % 3
    rows = [
        f"{day + 1}/03/2025;{flow};{2750 * flow**0.64 + day * 9:.0f}"
        for day, flow in enumerate(flows)
    ]
    data = tmp_path / "data.csv"
    data.write_text("\n".join(["Fecha;Caudal (m3/h);dp/dx (Pa/m)", *rows]))
    status, text, _ = run_command(
        capsys,
        "fit",
        "emulsion_loop",
        data,
        "--free",
        K,
        "--period",
        "week",
        "--out",
        tmp_path / "out",
    )
    assert status == 0 and "2025-03-03" in text and "rising" in text
    written = {file.name for file in (tmp_path / "out").iterdir()}
    assert {"periods.png", "parity.png", "parameters.csv", "calibrated.toml"} <= written


def test_a_path_without_its_flag_is_bad_input(capsys):
    status, _, error = run_command(capsys, "fit", "heavy_crude_plant", PLANT, K)
    assert status == 2 and "after --free" in error
