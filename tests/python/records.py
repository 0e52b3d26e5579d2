"""The editions, packed bytes and rows of docs/formats/records.md."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass

from columns import join_groups
from cursor import Cursor, require
from message import Value, decode
from save import join_pieces, lz4_block, zstd_frame
from schema import Node, read_schema


@dataclass(frozen=True)
class Edition:
    id: int
    version: int
    schema: Node


def read_edition(data: bytes) -> Edition:
    cursor = Cursor(data)
    require(cursor.take(4) == b"\x89SCH", "not an edition")
    require(cursor.unsigned(4) == zlib.crc32(data[8:]), "the edition's checksum is wrong")
    digest = 0xCBF29CE484222325
    for byte in data:
        digest = (digest ^ byte) * 0x100000001B3 % 2**64
    return Edition(digest % 2**63, cursor.unsigned(4), read_schema(data[12:]))


def unpack(cursor: Cursor) -> bytes:
    compression, length = cursor.unsigned(1), cursor.varint()
    if compression == 0:
        return cursor.take(length)
    require(compression <= 4, "the compression is too new")
    join = join_groups if compression >= 3 else join_pieces
    return join(cursor.block(), length, lz4_block if compression % 2 else zstd_frame)


def read_row(data: bytes, editions: Iterable[Edition]) -> Value:
    cursor = Cursor(data)
    require(cursor.unsigned(4) == zlib.crc32(data[4:]), "the row's checksum is wrong")
    is_packed, wanted = divmod(cursor.unsigned(8), 2**63)
    schemas = [edition.schema for edition in editions if edition.id == wanted]
    require(bool(schemas), f"the schema {wanted} is unknown")
    message = unpack(cursor) if is_packed else cursor.take(len(data) - cursor.offset)
    cursor.finish()
    return decode(schemas[0], message)
