"""The datagrams and acknowledgements of docs/formats/replication.md, for a client that gets them in order."""

import struct
import zlib
from typing import Any

import change
from cursor import Cursor, require
from message import read
from schema import Kind, Member, Node, fingerprint


class Replica:
    def __init__(self, key: Node, entity: Node, session: int) -> None:
        self.pair = Node(Kind.TUPLE, b"", [Member("", 0, key), Member("", 1, entity)])
        self.salt = struct.pack("<QQ", fingerprint(self.pair), session)
        self.newest, self.mask, self.tick = session % 2**32, 0, 0
        # For each slot its key, and its values by the number of their datagram.
        self.slots: dict[int, tuple[Any, dict[int, Any]]] = {}

    def sealed(self, body: bytes) -> bytes:
        return body + struct.pack("<I", zlib.crc32(self.salt + body))

    def receive(self, datagram: bytes) -> None:
        require(datagram == self.sealed(datagram[:-4]), "the checksum is wrong")
        cursor, slot = Cursor(datagram[:-4]), -1
        require(cursor.take(2) == b"\x81\x00", "not a datagram")
        number, self.tick = cursor.unsigned(4), cursor.unsigned(4)
        ahead = (number - self.newest) % 2**32
        require(0 < ahead < 2**31, "the datagram is out of order")
        while not cursor.at_end():
            slot += 1 + change.unzigzag(cursor.varint())
            cursor = self.record(slot, number, cursor)
        self.newest, self.mask = number, (self.mask << min(ahead, 128) | 1) % 2**128

    def record(self, slot: int, number: int, cursor: Cursor) -> Cursor:
        form = cursor.varint()
        age = cursor.varint() if form in (1, 2) else form - 2
        cursor = Cursor(cursor.data[cursor.offset :])
        key, values = self.slots.pop(slot, (None, {}))
        if form == 1:
            key, values[number] = change.members(read(self.pair, cursor))
            self.slots = {other: held for other, held in self.slots.items() if held[0] != key}
        elif form:
            require((number - age) % 2**32 in values, "a baseline is missing")
            baseline = values[(number - age) % 2**32]
            values[number] = baseline if form == 2 else change.apply(self.pair.members[1].node, baseline, cursor)
        if form:
            self.slots[slot] = key, values
        return cursor

    def entities(self) -> list[tuple[Any, Any]]:
        return [(key, [*values.values()][-1]) for _, (key, values) in sorted(self.slots.items())]

    def acknowledgement(self) -> bytes:
        return self.sealed(b"\x82\x00" + struct.pack("<I", self.newest) + self.mask.to_bytes(16, "little"))
