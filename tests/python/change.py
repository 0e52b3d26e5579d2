"""Applying the changes of docs/formats/change.md.

A schema does not say which types derive `Delta`. Here all structs and enums do.
"""

import struct
from collections.abc import Callable, Iterator
from typing import Any

import codes
from cursor import Bits, Cursor, require
from digest import parts
from message import PRODUCTS, Variant, flag, product, read, read_bits, scalar, width
from schema import Kind, Node


def unzigzag(number: int) -> int:
    return number >> 1 ^ -(number & 1)


def members(value: Any) -> list[Any]:
    return [*(value.values() if isinstance(value, dict) else value)]


def rebuilt(node: Node, values: list[Any]) -> Any:
    remaining = iter(values)
    return product(node, lambda _: next(remaining))


def apply(node: Node, old: Any, cursor: Cursor) -> Any:
    inner = parts(node)
    match node.kind:
        case Kind.ARRAY if len(inner) > 8:
            return streaks(inner[0], [*old], cursor)
        case kind if kind in PRODUCTS:
            mask = cursor.unsigned((len(inner) + 7) // 8) if len(inner) > 1 else 1
            require(len(inner) < 2 or mask >> len(inner) == 0, "a member that does not exist has changed")
            pairs = enumerate(zip(inner, members(old)))
            return rebuilt(node, [apply(part, it, cursor) if mask >> at & 1 else it for at, (part, it) in pairs])
        case Kind.OPTION if old is not None:
            return Variant("Some", apply(inner[0], old.value, cursor)) if flag(cursor.unsigned(1)) else None
        case Kind.ENUM:
            start, held = cursor.offset, next(it for it in node.members if it.name == old.name)
            if cursor.varint(32) == held.key:
                return Variant(old.name, apply(held.node, old.value, cursor))
            cursor.offset = start
            return read(node, cursor)
        case Kind.SEQ:
            length = len(old) + unzigzag(cursor.varint())
            require(length >= 0, "a length is negative")
            kept = streaks(inner[0], old[:length], cursor)
            return kept + [read(inner[0], cursor) for _ in range(length - len(kept))]
        case Kind.MAP:
            return table(inner[0], inner[1], old, cursor)
        case Kind.SET:
            return [key for key, _ in table(inner[0], Node(Kind.TUPLE), [(it, ()) for it in old], cursor)]
        case Kind.PACKED if inner[0].kind in (Kind.STRUCT, Kind.TUPLE) and len(inner[0].members) > 1:
            bits, fields = Bits(cursor), zip(parts(inner[0]), members(old))
            new = rebuilt(inner[0], [field(part, it, bits) if bits.take(1) else it for part, it in fields])
        case Kind.PACKED if is_numeric(node, width):
            new = differences(node, old, bits := Bits(cursor), width)
        case Kind.RANGE | Kind.QUANTIZE if is_numeric(node, whole_bytes):
            new = differences(node, old, bits := Bits(cursor), whole_bytes)
        case _:
            return read(node, cursor)
    bits.finish()
    return new


def streaks(item: Node, items: list[Any], cursor: Cursor) -> list[Any]:
    end = 0
    while header := cursor.varint():
        start = end + (header - 1) // 2
        end = start + (1 if header % 2 else cursor.varint() + 2)
        require(end <= len(items), "an item that does not exist has changed")
        items[start:end] = [apply(item, old, cursor) for old in items[start:end]]
    return items


def table(key: Node, value: Node, old: list[Any], cursor: Cursor) -> list[Any]:
    entries = {repr(entry[0]): entry for entry in old}
    for action, count in enumerate([cursor.varint() for _ in range(3)]):
        for _ in range(count):
            name = read(key, cursor)
            held = entries.pop(repr(name), None)
            require((held is None) == (action == 2), "a key is missing, or is added twice")
            if action:
                entries[repr(name)] = (name, read(value, cursor) if held is None else apply(value, held[1], cursor))
    return [*entries.values()]


def field(node: Node, old: Any, bits: Bits) -> Any:
    return differences(node, old, bits, width) if is_numeric(node, width) else read_bits(node, bits)


def whole_bytes(node: Node) -> int:
    return (width(node) + 7) // 8 * 8


Width = Callable[[Node], int]


def leaves(node: Node, width_of: Width) -> Iterator[tuple[Node, int]]:
    """Each with its width. What makes the layout vary has too many bits."""
    if node.kind in (*PRODUCTS, Kind.PACKED):
        for part in parts(node):
            yield from leaves(part, width_of)
    elif node.kind is Kind.ENUM and all(it.kind is Kind.TUPLE and not it.members for it in parts(node)):
        yield from [(node, (len(node.members) - 1).bit_length())] * (len(node.members) > 1)
    elif node.kind in (Kind.OPTION, Kind.ENUM):
        yield node, 65
    elif width_of(node):
        yield node, width_of(node)


def is_number(node: Node, bits: int) -> bool:
    return node.kind in (Kind.RANGE, Kind.QUANTIZE) and bits >= 9


def is_numeric(node: Node, width_of: Width) -> bool:
    found = [*leaves(node, width_of)]
    widths = [bits for _, bits in found]
    return any(is_number(*it) for it in found) and len(found) <= 32 and sum(widths) <= 512 and max(widths) <= 64


def code_of(node: Node, value: Any) -> int:
    if node.kind is Kind.RANGE:
        return int(value - codes.bounds(node)[0])
    low, high, bits = struct.unpack("<ddB", node.parameters)
    last = (1 << bits) - (2 if low == -high else 1)
    origin, middle = (0.0, last // 2) if low == -high else (low, 0)
    return int(round((value - origin) * (last / (high - low))) + middle)


def differences(root: Node, value: Any, bits: Bits, width_of: Width) -> Any:
    has_flags = len([*leaves(root, width_of)]) > 1

    def new(node: Node, old: Any) -> Any:
        if node.kind is Kind.PACKED:
            return new(node.members[0].node, old)
        if node.kind in PRODUCTS:
            return rebuilt(node, [new(part, it) for part, it in zip(parts(node), members(old))])
        size = sum(size for _, size in leaves(node, width_of))
        if not size or has_flags and not bits.take(1):
            return old
        if not is_number(node, size):
            return read_bits(node, bits)
        if (size_class := bits.take(2)) == 3:
            return scalar(node, bits.take(size))
        step = unzigzag(bits.take(-(-size * (size_class + 2) // 6)) + 1)
        return scalar(node, (code_of(node, old) + step) % (1 << size))

    return new(root, value)
