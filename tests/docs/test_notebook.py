"""The tutorial notebook, in a real kernel: here, and on a real Slurm."""

from contextlib import closing

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from scipy.integrate import simpson

import sweep
from tests.campaign.clusters.slurm import Slurm
from tests.support import ROOT

pytestmark = pytest.mark.slow

NOTEBOOK = ROOT / "docs/tutorials/own-solver.ipynb"


def loss_at_5_megahertz(height, beta):
    z = np.linspace(40, 90, 5001)
    electrons = 1.43e13 * np.exp(-0.15 * height + (beta - 0.15) * (z - height))
    collisions = 1.816e11 * np.exp(-0.15 * z)
    return 0.09224532 * simpson(electrons * collisions / ((1e7 * np.pi) ** 2 + collisions**2), x=z)


def test_without_a_cluster(tmp_path):
    notebook = nbformat.read(NOTEBOOK, 4)
    folder = {"metadata": {"path": str(tmp_path)}}
    NotebookClient(notebook, skip_cells_with_tag="slurm", resources=folder).execute()

    found = sweep.open_store(tmp_path / "finer.zarr").loss.sel(frequency=5, height=70)
    assert float(found) == pytest.approx(loss_at_5_megahertz(70, 0.3), 1e-6)
    [cell] = [cell for cell in notebook.cells if '"loss.zarr", model' in cell.source]
    [bar] = [out.data["text/html"] for out in cell.outputs if "text/html" in out.get("data", {})]
    assert bar.startswith("<progress")
    assert "100%" in bar


@pytest.mark.site
def test_on_slurm(tmp_path):
    copy = tmp_path / NOTEBOOK.name
    copy.write_bytes(NOTEBOOK.read_bytes())
    with closing(Slurm(tmp_path / "slurm")) as slurm:
        slurm.boot()
        slurm.start("jupyter-execute", "--inplace", copy).finish()
        assert not slurm.jobs(states="pending,running")
    found = sweep.open_store(tmp_path / "campaign.zarr").loss.sel(frequency=5, height=66, beta=0.5)
    assert float(found) == pytest.approx(loss_at_5_megahertz(66, 0.5), 1e-6)
