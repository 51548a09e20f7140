"""One collection in many files, built and asked with Dask.

    fleet = sest.dask.write(dask.dataframe.read_parquet("archive/"), "fleet/", shards=64, motion="linear")
    fleet.nearest((12.57, 55.68), k=5, at="2024-05-01T12:00:00Z").compute()

The folder must be on a file system that the client and all workers share.
"""

try:
    import dask.dataframe as _  # noqa: F401
except ImportError as error:
    raise ImportError("sest.dask needs Dask: pip install 'sest[dask]'") from error

from ._dataset import Dataset, open, resume, write

__all__ = ["Dataset", "open", "resume", "write"]
