"""Passes packets between the tests and a peer: each is its length, or -1 if refused, and its bytes."""

import struct
from pathlib import Path


def serve(tasks, task, name, source, target):
    records, results, at = Path(source).read_bytes(), [], 0
    while at < len(records):
        first = at + 4
        at = first + struct.unpack_from("<i", records, at)[0]
        results += tasks[task](records[first:at], name)
    sizes = (-1 if result is None else len(result) for result in results)
    pieces = (struct.pack("<i", size) + (r or b"") for size, r in zip(sizes, results))
    Path(target).write_bytes(b"".join(pieces))
