"""Writes a made-up xarray dataset to a Zarr store on a Dask cluster, and reads it back.

The workers code the chunks. Each needs huffio installed, and must reach the store by the same name.
"""

import argparse
from contextlib import ExitStack

import dask.array as da
import numpy as np
import xarray as xr
import zarr
from distributed import Client, LocalCluster

from huffio.zarr import HuffioCodec

LATITUDES, LONGITUDES = np.linspace(-90, 90, 181), np.arange(360.0)
DAYS_IN_A_CHUNK = 8


def weather(days: int) -> xr.Dataset:
    """Daily grids, which are computed only when a worker needs them."""
    shape, chunks = (days, len(LATITUDES), len(LONGITUDES)), (DAYS_IN_A_CHUNK, -1, -1)
    random = da.random.default_rng(seed=1)
    climate = 30 * np.cos(np.radians(LATITUDES))[:, None] - 5
    temperature = climate + random.normal(size=shape, chunks=chunks)
    rain = da.maximum(random.normal(-4, 5, size=shape, chunks=chunks), 0)
    dimensions = ("time", "latitude", "longitude")
    return xr.Dataset(
        {
            "temperature": (dimensions, temperature.round(1).astype("f4")),
            "rain": (dimensions, rain.round(1).astype("f4")),
        },
        coords={
            "time": np.datetime64("2000-01-01", "ns") + np.arange(days) * np.timedelta64(1, "D"),
            "latitude": LATITUDES,
            "longitude": LONGITUDES,
        },
    )


def write_and_check(dataset: xr.Dataset, store: str) -> None:
    """Only writing names the codec. A reader finds it in the store's metadata."""
    encoding = {name: {"compressors": [HuffioCodec()]} for name in dataset.data_vars}
    dataset.to_zarr(store, mode="w-", encoding=encoding, zarr_format=3, consolidated=False)
    if not xr.open_zarr(store, consolidated=False).equals(dataset):
        raise SystemExit("the store differs from what was written")
    for name in dataset.data_vars:
        array = zarr.open_array(store, path=str(name), mode="r")
        print(f"{name}: {array.nbytes} bytes, stored in {array.nbytes_stored()}")


def main() -> None:
    """Run on the cluster that the command line names, or on a new one on this machine."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("store", help="the path or URL of a store that does not exist yet")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="by default, a local cluster starts")
    parser.add_argument("--workers", type=int, default=2, help="the local cluster's processes")
    parser.add_argument("--days", type=int, default=64, help="each takes about 0.5 MB")
    args = parser.parse_args()
    with ExitStack() as stack:
        cluster = args.scheduler or stack.enter_context(
            LocalCluster(n_workers=args.workers, host="127.0.0.1", dashboard_address=None)
        )
        client = stack.enter_context(Client(cluster))
        try:
            write_and_check(weather(args.days), args.store)
        except FileExistsError:
            raise SystemExit(f"{args.store} exists already: name a new store") from None
        print(f"read back on {len(client.nthreads())} workers")


if __name__ == "__main__":
    main()
