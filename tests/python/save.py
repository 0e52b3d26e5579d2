"""The save file of docs/formats/save.md."""

import struct
import subprocess
import zlib
from collections.abc import Callable
from dataclasses import dataclass

from columns import join_groups
from cursor import Cursor, require
from message import Value, decode
from schema import Node, read_schema

MAGIC = b"\x89SAV\r\n\x1a\n"
PIECE = 262_144


@dataclass(frozen=True)
class Save:
    version: int
    compression: int
    schema: Node
    value: Value
    metadata: Value  # None if there is none.


def read_save(data: bytes) -> Save:
    cursor = Cursor(data)
    require(cursor.take(8) == MAGIC, "not a save")
    fields: tuple[int, ...] = struct.unpack("<HHIIIIIQQIIII", cursor.take(56))
    form, compression, flags, version, *lengths, payload_len, stored_len = fields[:-4]
    full_schema_len, front_checksum, stored_checksum, header_checksum = fields[-4:]
    require(zlib.crc32(data[:60]) == header_checksum, "the header checksum is wrong")
    require(form == 1 and flags == 0 and compression <= 4, "the save is too new")

    schema, metadata_schema, metadata = map(cursor.take, lengths)
    require(bool(metadata_schema) or not metadata, "there is metadata with no schema")
    cursor.align(16)
    require(zlib.crc32(data[64 : cursor.offset]) == front_checksum, "the front checksum is wrong")
    payload = cursor.take(stored_len)
    require(not any(data[cursor.offset :]), "more than zeros follow the save")
    require(zlib.crc32(payload) == stored_checksum, "the stored checksum is wrong")
    expand, has_columns = lz4_block if compression % 2 else zstd_frame, compression >= 3
    if compression:
        payload = (join_groups if has_columns else join_pieces)(payload, payload_len, expand)
    if has_columns and full_schema_len:
        schema = expand(schema)
        require(len(schema) == full_schema_len, "the schema has the wrong length")
    require(len(payload) == payload_len, "the payload has the wrong length")

    root = read_schema(schema)
    summary = decode(read_schema(metadata_schema), metadata) if metadata_schema else None
    return Save(version, compression, root, decode(root, payload), summary)


def join_pieces(stored: bytes, payload_len: int, expand: Callable[[bytes], bytes]) -> bytes:
    cursor, payload = Cursor(stored), bytearray()
    while len(payload) < payload_len:
        size = min(PIECE, payload_len - len(payload))
        block = cursor.take(cursor.unsigned(4))
        require(len(block) <= size, "a block is longer than its piece")
        piece = block if len(block) == size else expand(block)
        require(len(piece) == size, "a block does not give its piece")
        payload += piece
    cursor.finish()
    return bytes(payload)


def lz4_block(block: bytes) -> bytes:
    cursor, piece = Cursor(block), bytearray()

    def length(nibble: int) -> int:
        total, more = nibble, nibble == 15
        while more:
            byte = cursor.unsigned(1)
            total, more = total + byte, byte == 255
        return total

    while True:
        token = cursor.unsigned(1)
        piece += cursor.take(length(token >> 4))
        if cursor.at_end():
            return bytes(piece)
        distance = cursor.unsigned(2)
        require(0 < distance <= len(piece), "an LZ4 match starts outside its piece")
        # A match may overlap the bytes that it gives.
        for _ in range(length(token & 15) + 4):
            piece.append(piece[-distance])


def zstd_frame(block: bytes) -> bytes:
    run = subprocess.run(["zstd", "-dcq"], input=block, capture_output=True, check=False)
    require(run.returncode == 0, f"zstd: {run.stderr.decode(errors='replace').strip()}")
    return run.stdout
