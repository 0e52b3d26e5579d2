"""The digest of docs/formats/digest.md, from a message. A serde value has one only as a Rust value."""

import ctypes
import ctypes.util
import math

from cursor import Bits, Cursor, Invalid
from message import PRODUCTS, array_length, plain_size, read, scalar, width
from schema import U64, Kind, Node

_XXH3 = ctypes.CDLL(ctypes.util.find_library("xxhash")).XXH3_64bits
_XXH3.argtypes, _XXH3.restype = (ctypes.c_char_p, ctypes.c_size_t), ctypes.c_uint64

NANS = {Kind.F32: 0x7FC00000, Kind.F64: 0x7FF8000000000000}


def xxh3(data: bytes | bytearray) -> int:
    return int(_XXH3(bytes(data), len(data)))


def digest(root: Node, message: bytes) -> int:
    cursor = Cursor(message)
    result = hash_of([root], cursor)
    cursor.finish()
    return result


def hash_of(nodes: list[Node], cursor: Cursor) -> int:
    form = bytearray()
    for node in nodes:
        copy(node, cursor, form)
    return xxh3(form)


def parts(node: Node) -> list[Node]:
    members = [member.node for member in node.members]
    return members * array_length(node) if node.kind is Kind.ARRAY else members


def canonical(node: Node, code: int) -> int:
    number = scalar(node, code)
    if node.kind not in NANS or not isinstance(number, float):
        return code
    return NANS[node.kind] if math.isnan(number) else code if number else 0


def copy(node: Node, cursor: Cursor, form: bytearray) -> None:
    """Moves one value from the message to its canonical form."""
    start, inner = cursor.offset, list[Node]()
    match node.kind:
        case Kind.CBOR | Kind.DESCRIBED:
            raise Invalid("the digest of a serde value does not follow from its bytes")
        case Kind.F32 | Kind.F64:
            size = width(node) // 8
            form += canonical(node, cursor.unsigned(size)).to_bytes(size, "little")
        case Kind.OPTION | Kind.ENUM:
            tag = cursor.varint()
            form += cursor.data[start : cursor.offset]
            inner = parts(node) * tag if node.kind is Kind.OPTION else [it.node for it in node.members if it.key == tag]
        case Kind.SEQ | Kind.SET | Kind.MAP:
            count = cursor.varint()
            form += cursor.data[start : cursor.offset]
            size = plain_size(node.members[0].node) if count and node.kind is not Kind.MAP else None
            alignment = min(size & -size, 16) if size else 1
            cursor.align(alignment)
            if node.kind is Kind.SEQ:
                form += bytes(-len(form) % alignment)
                inner = parts(node) * count
            else:
                form += (sum(hash_of(parts(node), cursor) for _ in range(count)) & U64).to_bytes(8, "little")
        case Kind.PACKED:
            bits = Bits(cursor)
            number, _ = copy_bits(node, bits)
            bits.finish()
            form += number.to_bytes(cursor.offset - start, "little")
        case kind if kind in PRODUCTS:
            inner = parts(node)
        case _:
            read(node, cursor)
            form += cursor.data[start : cursor.offset]
    for part in inner:
        copy(part, cursor, form)


def copy_bits(node: Node, bits: Bits) -> tuple[int, int]:
    """The canonical bits of a value as one number, and how many they are."""
    number, count, inner = 0, 0, parts(node)
    if node.kind in (Kind.OPTION, Kind.ENUM):
        count = 1 if node.kind is Kind.OPTION else max(len(inner) - 1, 0).bit_length()
        number = bits.take(count)
        inner = inner * number if node.kind is Kind.OPTION else [inner[number]]
    elif node.kind not in (*PRODUCTS, Kind.PACKED):
        return canonical(node, bits.take(width(node))), width(node)
    for part in inner:
        more, added = copy_bits(part, bits)
        number, count = number | more << count, count + added
    return number, count
