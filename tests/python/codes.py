"""Range, Quantize and Rotation: the codes of docs/formats/packing.md."""

import math
import struct

from cursor import require
from schema import Kind, Node


def f32(number: float) -> float:
    """Rounds to binary32. A binary64 quotient or root, so rounded, is the binary32 one."""
    return float(struct.unpack("<f", struct.pack("<f", number))[0])


def bounds(node: Node) -> tuple[int, int]:
    low, high = node.parameters[:16], node.parameters[16:]
    return int.from_bytes(low, "little", signed=True), int.from_bytes(high, "little", signed=True)


def code_width(node: Node) -> int:
    if node.kind is Kind.RANGE:
        low, high = bounds(node)
        return (high - low).bit_length()
    bits = node.parameters[-1]
    return bits if node.kind is Kind.QUANTIZE else 2 + 3 * bits


def ranged(node: Node, code: int) -> int:
    low, high = bounds(node)
    require(code <= high - low, "a number is out of its range")
    return low + code


def quantized(node: Node, code: int) -> float:
    fields: tuple[float, float, int] = struct.unpack("<ddB", node.parameters)
    low, high, bits = fields
    symmetric = low == -high
    last = (1 << bits) - (2 if symmetric else 1)
    require(code <= last, "a quantized code is past the last")
    if code in (0, last):
        return high if code else low
    origin, middle = (0.0, last // 2) if symmetric else (low, 0)
    return (code - middle) * ((high - low) / last) + origin


def rotation(node: Node, code: int) -> list[float]:
    bits = node.parameters[0]
    require(code >> code_width(node) == 0, "a rotation is wider than its width")
    limit = (1 << bits - 1) - 1
    omitted = code & 3
    three = [(code >> 2 + index * bits) % (1 << bits) - limit for index in range(3)]
    rest = 2 * limit * limit - sum(k * k for k in three)
    bars = [abs(k) + (index < omitted) for index, k in enumerate(three)]
    require(max(bars) ** 2 <= rest, "a rotation is not canonical")

    radius = f32(math.sqrt(f32(2 * limit * limit)))
    components = [f32(k / radius) for k in three]
    components.insert(omitted, f32(f32(math.sqrt(f32(rest))) / radius))
    return components
