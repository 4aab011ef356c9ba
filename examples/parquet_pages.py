"""Decodes the pages of Parquet files in the simulated hardware, and holds each to pyarrow's bytes.

    pip install pyarrow thrift
    python3 examples/parquet_pages.py [FILE ...]

Without a file, it has pyarrow write one with Snappy and one with LZ4.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from thrift.protocol.TCompactProtocol import TCompactProtocol
from thrift.Thrift import TType
from thrift.transport.TTransport import TMemoryBuffer

# By the name that pyarrow gives a column's codec: the core, and pyarrow's own decoder.
CODECS = {
    "SNAPPY": ("snappy:lanes=8,frame=raw", "snappy"),
    "LZ4": ("lz4:lanes=8,frame=raw", "lz4_raw"),
}
# The numbers of a page header's fields, and of those in its part for version 2.
PLAIN_SIZE, CODED_SIZE, VERSION_2 = 2, 3, 8
DEFINITION_BYTES, REPETITION_BYTES, IS_COMPRESSED = 5, 6, 7


def read_struct(protocol: TCompactProtocol) -> dict[int, Any]:
    """A Thrift struct's numbers, flags and structs, by the numbers of their fields."""
    readers = {
        TType.I32: protocol.readI32,
        TType.BOOL: protocol.readBool,
        TType.STRUCT: lambda: read_struct(protocol),
        TType.STRING: protocol.readBinary,
    }
    fields: dict[int, Any] = {}
    protocol.readStructBegin()
    while True:
        _, kind, number = protocol.readFieldBegin()
        if kind == TType.STOP:
            protocol.readStructEnd()
            return fields
        fields[number] = readers[kind]() if kind in readers else protocol.skip(kind)
        protocol.readFieldEnd()


def pages(chunk: bytes) -> Iterator[tuple[bytes, int]]:
    """Each compressed page of a column chunk, and the bytes that it stands for."""
    transport = TMemoryBuffer(chunk)
    while transport.cstringio_buf.tell() < len(chunk):
        header = read_struct(TCompactProtocol(transport))
        page = transport.read(header[CODED_SIZE])
        # In version 2, a page starts with its levels, which are not compressed.
        part = header.get(VERSION_2, {})
        levels = part.get(DEFINITION_BYTES, 0) + part.get(REPETITION_BYTES, 0)
        if part.get(IS_COMPRESSED, True) and page[levels:]:
            yield page[levels:], header[PLAIN_SIZE] - levels


def column_chunks(path: Path) -> Iterator[tuple[str, str, bytes]]:
    """Each one's column, codec and bytes."""
    metadata = pq.read_metadata(path)
    with path.open("rb") as file:
        for group in map(metadata.row_group, range(metadata.num_row_groups)):
            for column in map(group.column, range(group.num_columns)):
                file.seek(column.dictionary_page_offset or column.data_page_offset)
                chunk = file.read(column.total_compressed_size)
                yield column.path_in_schema, column.compression, chunk


def simulate(systole: str, core: str, page: bytes, work: Path) -> tuple[bytes, int]:
    """What the decoder gives, and the cycles that it takes."""
    (work / "page").write_bytes(page)
    command = [systole, "sim", core, "--decode", "--json", "--force"]
    command += [str(work / "page"), "-o", str(work / "plain")]
    report = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    return (work / "plain").read_bytes(), json.loads(report)["cycles"]


def decode(systole: str, path: Path, work: Path) -> None:
    for column, codec, chunk in column_chunks(path):
        if codec not in CODECS:
            print(f"{path.name}, {column}: skipped, since its codec is {codec}")
            continue
        core, reference = CODECS[codec]
        for page, length in pages(chunk):
            plain, cycles = simulate(systole, core, page, work)
            if plain != pa.decompress(page, length, reference, asbytes=True):
                sys.exit(f"{path.name}, {column}: {core} differs from pyarrow")
            rate = f"{length / cycles:.2f} a cycle"
            print(f"{path.name}, {column}: {len(page)} to {length} bytes, {rate} on {core}")


def write_samples(work: Path) -> list[Path]:
    rows = range(20_000)
    table = pa.table(
        {
            "time": [1_700_000_000 + 15 * row for row in rows],
            "path": [f"/items/{row * row % 977}" if row % 9 else None for row in rows],
        }
    )
    paths = []
    for codec, version in [("snappy", "1.0"), ("lz4", "2.0")]:
        paths.append(work / f"{codec}.parquet")
        options = {"data_page_version": version, "use_dictionary": ["path"]}
        pq.write_table(table, paths[-1], compression=codec, **options)
    return paths


def main() -> None:
    parser = argparse.ArgumentParser(description="Decode Parquet pages in hardware.")
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--systole", default="systole", help="the program to run")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        try:
            for path in arguments.files or write_samples(Path(work)):
                decode(arguments.systole, path, Path(work))
        except (OSError, pa.ArrowInvalid, subprocess.CalledProcessError) as error:
            sys.exit(str(error))


if __name__ == "__main__":
    main()
