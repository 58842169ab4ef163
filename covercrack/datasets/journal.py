"""A second copy of a store, flushed to disk before anything else is written.

Each line is a checksum and one JSON object, and counts whole or not at all. So a run is safe from the
moment it arrives, and a damaged chunk can be rebuilt without computing anything twice.
"""

import json
import os
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from covercrack.files import to_json

JOURNAL = "journal.log"


def append_entry(store: Path, entry: Mapping[str, Any]) -> None:
    """Add one line, and wait until the disk has it."""
    text = to_json(entry).encode()
    with (store / JOURNAL).open("a+b") as file:
        if file.tell():
            file.seek(-1, os.SEEK_END)
            if file.read(1) != b"\n":  # the last writer was cut off
                file.write(b"\n")
        file.write(b"%08x %s\n" % (zlib.crc32(text), text))
        file.flush()
        os.fsync(file.fileno())


def read_entries(store: Path) -> Iterator[dict[str, Any]]:
    """The lines that are whole, oldest first."""
    if not (store / JOURNAL).is_file():
        return
    with (store / JOURNAL).open("rb") as file:
        for line in file:
            checksum, _, text = line.rstrip(b"\r\n").partition(b" ")
            if text and checksum == b"%08x" % zlib.crc32(text):
                yield json.loads(text)
