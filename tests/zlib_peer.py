"""Python's zlib as the other side of the deflate tests.

    zlib_peer.py inflate|start|deflate|fastest gzip|zlib|deflate IN OUT

A file is records: a length of 32 bits, or -1 for a refusal, and the bytes.
"""

import gzip
import struct
import sys
import zlib

from peer import serve

WINDOW_BITS = {"gzip": 31, "zlib": 15, "deflate": -15}
STRATEGIES = (zlib.Z_FILTERED, zlib.Z_HUFFMAN_ONLY, zlib.Z_RLE, zlib.Z_FIXED)


def inflate(packet, name):
    """Only gzip may have anything after a stream, and then only zeros or another."""
    plain = b""
    while True:
        stream = zlib.decompressobj(WINDOW_BITS[name])
        try:
            plain += stream.decompress(packet)
        except zlib.error:
            return [None]
        packet = stream.unused_data.lstrip(b"\0" if name == "gzip" else b"")
        if not stream.eof or (packet and name != "gzip"):
            return [None]
        if not packet:
            return [plain]


def start(packet, name):
    """All that the start of a stream stands for."""
    return [zlib.decompressobj(WINDOW_BITS[name]).decompress(packet)]


def fastest(plain, name):
    stream = zlib.compressobj(1, 8, WINDOW_BITS[name])
    return [stream.compress(plain) + stream.flush()]


def deflate(plain, name):
    """The same bytes at every level and strategy, with flushes, and with every header field."""

    def written(level, strategy=0, flush=zlib.Z_NO_FLUSH, memory=8):
        stream = zlib.compressobj(level, 8, WINDOW_BITS[name], memory, strategy)
        half = len(plain) // 2
        first = stream.compress(plain[:half]) + stream.flush(flush)
        return first + stream.compress(plain[half:]) + stream.flush()

    packets = [written(level) for level in range(10)]
    packets += [written(level, way) for level in (1, 4, 6, 9) for way in STRATEGIES]
    flushes = (zlib.Z_PARTIAL_FLUSH, zlib.Z_SYNC_FLUSH, zlib.Z_FULL_FLUSH, zlib.Z_BLOCK)
    packets += [written(6, flush=flush) for flush in flushes] + [written(6, memory=1)]
    if name == "gzip":
        fields = {4: b"\x04\x01" + bytes(260), 8: b"name\0", 16: b"comment\0"}
        for flags in (2, 4, 8, 16, 31):
            head = bytes([0x1F, 0x8B, 8, flags, 1, 2, 3, 4, 0, 3])
            head += b"".join(field for flag, field in fields.items() if flags & flag)
            check = struct.pack("<H", zlib.crc32(head) & 0xFFFF) if flags & 2 else b""
            packets.append(head + check + packets[6][10:])
        parts = (plain[:9], b"", plain[9:])
        packets.append(b"".join(gzip.compress(part, mtime=0) for part in parts))
    return packets


TASKS = {"inflate": inflate, "start": start, "deflate": deflate, "fastest": fastest}


if __name__ == "__main__":
    serve(TASKS, *sys.argv[1:])
