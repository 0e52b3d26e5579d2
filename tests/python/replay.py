"""The replay of docs/formats/replay.md. It refuses any damage, and so looks for no block after it."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass

from cursor import Cursor, require
from message import Value, decode
from records import Edition, read_edition, unpack

SCHEMA, FRAMES, KEYFRAMES, STOPPED, FINISHED = range(5)


@dataclass(frozen=True)
class Frame:
    tick: int
    is_keyframe: bool
    version: int
    value: Value


def read_replay(data: bytes) -> tuple[list[Frame], bool]:
    """The frames, and whether the replay is finished."""
    cursor = Cursor(data)
    require(cursor.take(8) == b"\x89REP\r\n\x1a\n", "not a replay")
    form, mark = cursor.unsigned(4), cursor.take(4)
    require(cursor.unsigned(4) == zlib.crc32(data[:16]), "the header checksum is wrong")
    require(form == 1, "the replay is too new")

    frames, editions = list[Frame](), dict[int, Edition]()
    kind, last_keyframes = SCHEMA, None
    while not cursor.at_end():
        start = cursor.offset
        require(cursor.take(4) == mark, "a block lacks the mark")
        checksum, body_checksum, kind = cursor.unsigned(4), cursor.unsigned(4), cursor.unsigned(1)
        position, schema, keyframes, first, span, before, count, length = (
            cursor.varint() for _ in range(8)
        )
        require(checksum == zlib.crc32(data[start + 8 : cursor.offset]), "a header is damaged")
        body = cursor.take(length)
        require(body_checksum == zlib.crc32(body), "a body is damaged")
        require(kind <= FINISHED, "a block is too new")
        require((position, before) == (start, len(frames)), "a block is out of place")
        require(keyframes == start - (last_keyframes or start), "the way to a keyframe is wrong")

        new = list[Frame]()
        if kind == SCHEMA:
            editions[position - schema] = read_edition(body)
        elif kind in (FRAMES, KEYFRAMES):
            require(position - schema in editions, "a block has no schema")
            new += read_frames(body, first, editions[position - schema])
        require(len(new) == count, "the count of frames is wrong")
        require(any(it.is_keyframe for it in new) == (kind == KEYFRAMES), "the kind is wrong")
        frames += new
        require(first + span == (frames[-1].tick if frames else 0), "the last tick is wrong")
        last_keyframes = start if kind == KEYFRAMES else last_keyframes
    return frames, kind == FINISHED


def read_frames(body: bytes, tick: int, edition: Edition) -> Iterator[Frame]:
    cursor = Cursor(body)
    index, values = Cursor(unpack(cursor)), Cursor(unpack(cursor))
    cursor.finish()
    entries = list[tuple[int, int]]()
    while not index.at_end():
        count, step, form = index.varint(), index.varint(), index.varint()
        entries += [(step, form)] * count
    is_dense = sum(form // 2 for _, form in entries) == len(values.data)
    for step, form in entries:
        tick += step
        value = decode(edition.schema, values.take(form // 2))
        values.take(0 if is_dense else 16 - values.offset % 16)
        yield Frame(tick, form % 2 == 1, edition.version, value)
    values.finish()
