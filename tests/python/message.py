"""The values of docs/formats/values.md, and their bit forms from docs/formats/packing.md."""

import struct
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import codes
from cursor import Bits, Cursor, Invalid, require
from described import Described, read_described
from schema import Kind, Member, Node


@dataclass(frozen=True)
class Variant:
    """A variant of an enum, or the `Some` of an option."""

    name: str
    value: "Value" = ()


@dataclass(frozen=True)
class Cbor:
    data: bytes


# A Struct is a dict and a Tuple a tuple. An Array, Seq, Set or Rotation is a list, and a Map is a
# list of pairs in stored order, since a key need not be hashable.
Value: TypeAlias = (
    "bool | int | float | str | None | Variant | Cbor | Described"
    " | list[Value] | tuple[Value, ...] | dict[str, Value]"
)

NUMBERS = (Kind.INT, Kind.F32, Kind.F64)
CODES = (Kind.RANGE, Kind.QUANTIZE, Kind.ROTATION)
PRODUCTS = (Kind.ARRAY, Kind.TUPLE, Kind.STRUCT)


def decode(root: Node, data: bytes) -> Value:
    cursor = Cursor(data)
    value = read(root, cursor)
    cursor.finish()
    return value


def read(node: Node, cursor: Cursor) -> Value:
    def child(member: Member) -> Value:
        return read(member.node, cursor)

    match node.kind:
        case Kind.VARINT:
            number = cursor.varint(width(node))
            return number >> 1 ^ -(number & 1) if is_signed(node) else number
        case Kind.STRING:
            return cursor.text()
        case Kind.CBOR:
            return Cbor(cursor.block())
        case Kind.DESCRIBED:
            return read_described(cursor.block())
        case Kind.OPTION:
            return Variant("Some", child(node.members[0])) if flag(cursor.unsigned(1)) else None
        case Kind.SEQ | Kind.SET:
            count, size = cursor.varint(), plain_size(node.members[0].node)
            if count and size:
                cursor.align(min(size & -size, 16))
            elements = [child(node.members[0]) for _ in range(count)]
            require(node.kind is Kind.SEQ or distinct(elements), "an element comes twice")
            return elements
        case Kind.MAP:
            key, value = node.members
            entries = [(child(key), child(value)) for _ in range(cursor.varint())]
            require(distinct([key for key, _ in entries]), "a key comes twice")
            return [*entries]
        case Kind.ENUM:
            tag = cursor.varint(32)
            for member in node.members:
                if member.key == tag:
                    return Variant(member.name, child(member))
            raise Invalid("no variant has this tag")
        case Kind.PACKED:
            bits = Bits(cursor)
            packed = read_bits(node, bits)
            bits.finish()
            return packed
        case kind if kind in PRODUCTS:
            return product(node, child)
        case Kind.CHAR:
            return scalar(node, cursor.unsigned(4))
        case _:
            return scalar(node, cursor.unsigned((width(node) + 7) // 8))


def read_bits(node: Node, bits: Bits) -> Value:
    def child(member: Member) -> Value:
        return read_bits(member.node, bits)

    match node.kind:
        case Kind.OPTION:
            return Variant("Some", child(node.members[0])) if bits.take(1) else None
        case Kind.ENUM:
            position = bits.take(max(len(node.members) - 1, 0).bit_length())
            require(position < len(node.members), "no variant has this position")
            return Variant(node.members[position].name, child(node.members[position]))
        case Kind.PACKED:
            return child(node.members[0])
        case kind if kind in PRODUCTS:
            return product(node, child)
        case _:
            return scalar(node, bits.take(width(node)))


def product(node: Node, child: Callable[[Member], Value]) -> Value:
    if node.kind is Kind.ARRAY:
        return [child(node.members[0]) for _ in range(array_length(node))]
    if node.kind is Kind.TUPLE:
        return tuple(map(child, node.members))
    return {member.name: child(member) for member in node.members}


def scalar(node: Node, code: int) -> Value:
    """The value of a node of fixed width, from its bits as an unsigned number."""
    match node.kind:
        case Kind.BOOL:
            return flag(code)
        case Kind.CHAR:
            require(code < 0xD800 or 0xE000 <= code <= 0x10FFFF, "not a Unicode scalar value")
            return chr(code)
        case Kind.INT:
            negative = is_signed(node) and code >> width(node) - 1
            return code - (1 << width(node)) if negative else code
        case Kind.F32:
            return float(struct.unpack("<f", code.to_bytes(4, "little"))[0])
        case Kind.F64:
            return float(struct.unpack("<d", code.to_bytes(8, "little"))[0])
        case Kind.RANGE:
            return codes.ranged(node, code)
        case Kind.QUANTIZE:
            return codes.quantized(node, code)
        case Kind.ROTATION:
            return [*codes.rotation(node, code)]
        case _:
            raise Invalid(f"{node.kind.name} has no bit form")


def width(node: Node) -> int:
    if node.kind in (Kind.INT, Kind.VARINT):
        return 8 << node.parameters[0] % 5
    if node.kind in CODES:
        return codes.code_width(node)
    return {Kind.BOOL: 1, Kind.CHAR: 21, Kind.F32: 32, Kind.F64: 64}.get(node.kind, 0)


def is_signed(node: Node) -> bool:
    return node.parameters[0] >= 5


def array_length(node: Node) -> int:
    return int.from_bytes(node.parameters, "little")


def plain_size(node: Node) -> int | None:
    """The size of every value of a plain node, or None for any other node."""
    if node.kind in NUMBERS:
        return width(node) // 8
    if node.kind not in PRODUCTS:
        return None
    total = 0
    for member in node.members:
        size = plain_size(member.node)
        if size is None:
            return None
        total += size
    return total * array_length(node) if node.kind is Kind.ARRAY else total


def flag(code: int) -> bool:
    require(code <= 1, "not 0 or 1")
    return code == 1


def distinct(values: list[Value]) -> bool:
    return len(set(map(repr, values))) == len(values)
