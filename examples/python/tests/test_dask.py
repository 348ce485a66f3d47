"""The example that writes and reads a dataset on a Dask cluster."""

import subprocess
import sys
from pathlib import Path

import zarr
from distributed import Client, LocalCluster

from huffio.zarr import HuffioCodec

EXAMPLE = Path(__file__).parents[1] / "scripts/dask_dataset.py"


def run(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, EXAMPLE, "--days", "32", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_it_starts_two_workers_by_default(tmp_path: Path) -> None:
    done = run(tmp_path / "store")
    assert done.returncode == 0, done.stderr
    assert "read back on 2 workers" in done.stdout
    array = zarr.open_array(tmp_path / "store/temperature")
    assert array.compressors == (HuffioCodec(),)
    assert array.nchunks_initialized == 4
    assert array.nbytes_stored() < array.nbytes / 3


def test_it_takes_a_scheduler_and_replaces_no_store(tmp_path: Path) -> None:
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, processes=True, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        first, second = (
            run(tmp_path / "store", "--scheduler", cluster.scheduler_address) for _ in range(2)
        )
        assert first.returncode == 0, first.stderr
        has_coded = client.run(lambda: "huffio.zarr" in sys.modules)
    assert list(has_coded.values()) == [True, True]
    assert second.returncode == 1
    assert "exists already" in second.stderr
