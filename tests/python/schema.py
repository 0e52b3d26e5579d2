"""The stored schema of docs/formats/schema.md and the fingerprint of docs/formats/values.md."""

from dataclasses import dataclass, field
from enum import IntEnum

from cursor import Cursor, require


class Kind(IntEnum):
    BOOL = 1
    CHAR = 2
    INT = 3
    VARINT = 4
    F32 = 5
    F64 = 6
    STRING = 7
    OPTION = 8
    ARRAY = 9
    SEQ = 10
    SET = 11
    MAP = 12
    TUPLE = 13
    STRUCT = 14
    ENUM = 15
    RANGE = 16
    QUANTIZE = 17
    ROTATION = 18
    PACKED = 19
    CBOR = 20
    DESCRIBED = 21


@dataclass(eq=False)
class Node:
    kind: Kind
    parameters: bytes = b""
    members: list["Member"] = field(default_factory=list)


@dataclass(frozen=True)
class Member:
    name: str
    key: int  # The tag in an enum, else the position.
    node: Node


def read_schema(data: bytes) -> Node:
    """Returns the root. Type names and hints affect no value, so they are passed over."""
    cursor = Cursor(data)
    nodes: list[Node] = []
    links: list[tuple[Node, str, int, int]] = []
    for _ in range(cursor.varint()):
        node = Node(Kind(cursor.unsigned(1)), cursor.block())
        nodes.append(node)
        cursor.text()
        for position in range(cursor.varint()):
            name = cursor.text()
            key = cursor.varint(32) if node.kind is Kind.ENUM else position
            links.append((node, name, key, cursor.varint()))
    for _ in range(cursor.varint()):
        cursor.unsigned(1)
        cursor.varint()
        cursor.block()
    cursor.finish()

    require(bool(nodes), "a schema has no nodes")
    for node, name, key, index in links:
        require(index < len(nodes), "a member refers to no node")
        node.members.append(Member(name, key, nodes[index]))
    return nodes[0]


def reachable(root: Node) -> set[Node]:
    found, pending = {root}, [root]
    while pending:
        new = {member.node for member in pending.pop().members} - found
        found |= new
        pending += new
    return found


U64 = 2**64 - 1


def fnv(data: bytes) -> int:
    h = 0xCBF29CE484222325
    for byte in data:
        h = (h ^ byte) * 0x100000001B3 & U64
    return h


def mix(h: int) -> int:
    h = (h ^ h >> 30) * 0xBF58476D1CE4E5B9 & U64
    h = (h ^ h >> 27) * 0x94D049BB133111EB & U64
    return h ^ h >> 31


def fingerprint(root: Node) -> int:
    hashes = dict.fromkeys(reachable(root), 0)

    def next_hash(node: Node) -> int:
        total = fnv(bytes([node.kind]) + node.parameters)
        for member in node.members:
            seed = fnv(member.key.to_bytes(4, "little") + member.name.encode())
            total += mix(seed ^ hashes[member.node])
        return mix(total & U64)

    for _ in range(256):
        hashes = {node: next_hash(node) for node in hashes}
    return hashes[root]
