import json
import math

import pytest
from typer.testing import CliRunner

from sweep.cli.app import app

SHORT_PATH = "--alpha 1 --height 40km --frequency 100kc/s --distance 400km"


def point(arguments, expect=0):
    done = CliRunner().invoke(app, ["point", *arguments.split()], catch_exceptions=False)
    assert done.exit_code == expect, done.output
    return done


def result(arguments):
    return json.loads(point(f"{arguments} --json").stdout)


def test_a_good_conductor_at_the_horizon():
    horizon = 2 * 6367e3 * math.acos(6367 / (6367 + 70))
    found = result(
        f"--sigma 1e8 --epsilon 1 --alpha 1 --height 70km --frequency 1kHz --distance {horizon}m"
    )
    assert found == pytest.approx(
        {
            "amplitude": 1.39937573,  # g(0, 0)
            "amplitude_db": 20 * math.log10(1.39937573),
            "phase": 0,
            "x": 0,
            "horizon_distance": horizon,
        },
        abs=1e-5,
    )


def test_a_named_ground_and_solver_options():
    named = result(f"--ground Land {SHORT_PATH} --method FLAT --polarisation vertical")
    assert named["amplitude"] == pytest.approx(1.755, abs=1e-3)  # Fresnel's 1 + R
    assert named == result(f"--sigma 5mS/m --epsilon 15 {SHORT_PATH} --method flat")
    two_hops = result(f"--ground land {SHORT_PATH} --hop 2 --earth-radius 6000km")
    assert two_hops["horizon_distance"] == pytest.approx(4 * 6e6 * math.acos(6000 / 6040))


@pytest.mark.parametrize("receiver", ["sea", "sigma=5,eps2=80"])
def test_the_path_is_the_product_of_its_ends(receiver):
    path = result(f"--ground land --receiver {receiver} {SHORT_PATH}")
    sea = result(f"--ground sea {SHORT_PATH}")
    assert path["path_amplitude"] == pytest.approx(path["amplitude"] * sea["amplitude"])
    assert path["path_phase"] == pytest.approx(path["phase"] + sea["phase"])


def test_plain_text():
    lines = point(f"--ground land {SHORT_PATH}").stdout.splitlines()
    fields = dict(line.split(maxsplit=1) for line in lines)
    assert float(fields["amplitude"]) == pytest.approx(1.54, abs=5e-3)
    assert fields["horizon_distance"].endswith(" km")


def test_a_method_outside_its_range_is_explained():
    done = point(f"--ground land {SHORT_PATH} --method residue --json")
    assert json.loads(done.stdout)["amplitude"] is None
    assert "only beyond the horizon" in done.stderr


def test_the_antenna_factor_of_a_high_ray_over_sea_is_one():
    found = result("--model antenna-factor --ground p684-sea --k 4/3 --f 100kHz --elevation 60")
    assert found["factor"] == pytest.approx(1, abs=2e-3)


def test_a_function_has_its_own_flags(tmp_path):
    (tmp_path / "own.py").write_text(
        "import sweep\n"
        "@sweep.model(axes={'mass': 'kg', 'json': int, 'word': str}, outputs={'y': 'kg'})\n"
        "def f(mass, json, word):\n"
        "    return mass * json + len(word)\n"
    )
    model = f"--model={tmp_path / 'own.py'}:f"
    assert result(f"{model} --mass 2lb --axis-json 3 --word abcd") == pytest.approx(
        {"y": 6 * 0.45359237 + 4}
    )
    assert "--word: it is missing" in point(f"{model} --mass 1 --axis-json 3", 2).stderr
    usage = point(f"{model} --help").stdout
    assert ("--mass" in usage, "--sigma" in usage) == (True, False)


def test_all_wrong_options_are_named():
    done = point("--ground lnd --sigma 1 --alpha 1 --frequency 100 --distance 5km --hop 0", 2)
    named = [line.split()[0] for line in done.stderr.splitlines()[1:]]
    assert sorted(named) == ["--frequency:", "--ground:", "--height:", "--hop:", "--sigma:"]
