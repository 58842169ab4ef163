"""Stores of full-order runs. zarr is imported only when one is opened."""

from covercrack.datasets.ingestion import ingest
from covercrack.datasets.runs import Runs, load_runs
from covercrack.datasets.summary import describe_store
from covercrack.datasets.writing import pack_store

__all__ = ["Runs", "describe_store", "ingest", "load_runs", "pack_store"]
