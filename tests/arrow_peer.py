"""Bare blocks through liblz4 and Google's Snappy, which pyarrow has built in."""

import struct
import sys

import pyarrow as pa
from peer import serve

CODECS = {"lz4": "lz4_raw", "snappy": "snappy"}


def compress(plain, name):
    return [pa.compress(plain, CODECS[name], asbytes=True)]


def decompress(packet, name):
    """The block comes after its exact length, so liblz4 holds it to the end-of-block rules."""
    try:
        (length,) = struct.unpack_from("<I", packet)
        return [pa.decompress(packet[4:], length, CODECS[name], asbytes=True)]
    except OSError:
        return [None]


if __name__ == "__main__":
    serve({"compress": compress, "decompress": decompress}, *sys.argv[1:])
