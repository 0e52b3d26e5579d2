"""Holds the digest, the changes and replication of docs/formats against their golden files."""

import struct
import unittest

import change
from cursor import Cursor, Invalid
from digest import digest
from replication import Replica
from schema import Kind, Member, Node
from test_golden import GOLDEN, U8, U16, of


def golden(name: str) -> bytes:
    return (GOLDEN / "packets" / f"{name}.bin").read_bytes()


def record(**fields: Node) -> Node:
    return Node(Kind.STRUCT, b"", [Member(name, key, node) for key, (name, node) in enumerate(fields.items())])


def up_to(high: int) -> Node:
    return Node(Kind.RANGE, bytes(16) + high.to_bytes(16, "little"))


F32, F64, BOOL, STRING = Node(Kind.F32), Node(Kind.F64), Node(Kind.BOOL), Node(Kind.STRING)
POSITION = of(Kind.ARRAY, up_to(100_000), parameters=struct.pack("<Q", 2))
SHIP = of(Kind.PACKED, record(position=POSITION, health=up_to(100), docked=BOOL))
FLEET = record(name=STRING, fuel=Node(Kind.QUANTIZE, struct.pack("<ddB", 0, 4095, 12)), ships=of(Kind.SEQ, SHIP))
STATE = of(
    Kind.TUPLE,
    of(Kind.MAP, U8, of(Kind.SEQ, F32)),
    of(Kind.SET, U16),
    of(Kind.PACKED, of(Kind.TUPLE, BOOL, F32)),
    of(Kind.SEQ, F64),
)


def ship(x: int, y: int, health: int = 100, docked: bool = False) -> dict[str, object]:
    return {"position": [x, y], "health": health, "docked": docked}


class GoldenPackets(unittest.TestCase):
    def test_the_digest(self) -> None:
        self.assertEqual(struct.pack("<Q", digest(STATE, golden("digest-message"))), golden("digest"))

    def test_a_change(self) -> None:
        old = {"name": "red", "fuel": 1000.0, "ships": [ship(40_000, 70_000)] * 3}
        cursor = Cursor(golden("change"))
        ships = [ship(40_012, 70_000), ship(40_000, 69_900, 99), ship(5, 69_000)]
        self.assertEqual(change.apply(FLEET, old, cursor), {"name": "red", "fuel": 999.0, "ships": ships})
        cursor.finish()

    def test_a_replication(self) -> None:
        replica = Replica(U8, SHIP, 0xFFFFFFFE)
        replica.receive(golden("replication-1"))
        self.assertEqual(replica.entities(), [(7, ship(40_000, 70_000)), (9, ship(0, 0, 1, True))])
        self.assertEqual(replica.acknowledgement(), golden("acknowledgement"))
        replica.receive(golden("replication-2"))
        self.assertEqual((replica.tick, replica.entities()), (11, [(7, ship(40_012, 70_000))]))
        replica.receive(golden("replication-3"))
        self.assertEqual(replica.entities(), [(7, ship(40_000, 70_000))])
        with self.assertRaises(Invalid):
            Replica(U8, SHIP, 0).receive(golden("replication-1"))
