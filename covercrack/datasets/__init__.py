"""Stores of full-order runs. zarr is imported only when one is opened."""

from covercrack.datasets.runs import Runs, load_runs
from covercrack.datasets.writing import pack_store

__all__ = ["Runs", "load_runs", "pack_store"]
