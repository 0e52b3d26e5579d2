"""The content of a Described value, as docs/formats/described.md lays it out."""

import struct
from dataclasses import dataclass, field
from enum import IntEnum
from typing import TypeVar

from cursor import Cursor, Invalid, require

NEVER, UNIT, BARE, BOOL, CHAR, FIRST_INTEGER = range(6)
F32, F64, DECIMAL, STRING, BYTES = range(15, 20)
FIRST_SHAPE = 24

T = TypeVar("T")


class Code(IntEnum):
    OPTION = 0
    SEQ = 1
    MAP = 2
    TUPLE = 3
    STRUCT = 4
    SPARSE = 5
    RECORD = 6
    ENUM = 7
    UNION = 8


@dataclass
class Shape:
    code: Code
    types: list[int] = field(default_factory=list)
    fields: list[tuple[str, int]] = field(default_factory=list)
    turns: list[list[int]] = field(default_factory=list)


@dataclass(frozen=True)
class Described:
    """A Struct or Sparse is a dict, a Map or Record a list of pairs, and a variant is as in JSON."""

    origin: int | None
    value: object


def pick(choices: list[T], cursor: Cursor) -> T:
    position = cursor.varint()
    require(position < len(choices), "a position is out of range")
    return choices[position]


def read_names(cursor: Cursor) -> list[str]:
    text, names = Cursor(cursor.block()), [""]
    for _ in range(cursor.varint()):
        name = text.take(cursor.varint())
        require(len(name) <= 1024, "a name is too long")
        try:
            names.append(name.decode("utf-8"))
        except UnicodeDecodeError as error:
            raise Invalid("a name is not UTF-8") from error
    text.finish()
    return names


def read_type(count: int, cursor: Cursor) -> int:
    number = cursor.varint() // 2
    require(number <= BYTES or FIRST_SHAPE <= number < FIRST_SHAPE + count, "no such type")
    return number


def read_shape(names: list[str], count: int, cursor: Cursor) -> Shape:
    shape = Shape(pick(list(Code), cursor))
    is_named = shape.code in (Code.STRUCT, Code.SPARSE, Code.ENUM)
    if is_named:
        pick(names, cursor)
    unnamed = {Code.OPTION: 1, Code.SEQ: 1, Code.MAP: 2, Code.RECORD: 2}.get(shape.code, 0)
    if shape.code in (Code.TUPLE, Code.UNION):
        unnamed = cursor.varint()
    shape.types = [read_type(count, cursor) for _ in range(unnamed)]
    for _ in range(cursor.varint() if is_named or shape.code is Code.RECORD else 0):
        name = pick(names, cursor)
        if shape.code is Code.ENUM:
            cursor.varint(32)
        shape.fields.append((name, read_type(count, cursor)))
    if shape.code in (Code.SPARSE, Code.RECORD):
        steps = list(range(len(shape.fields) + 1))
        shape.turns = [[pick(steps, cursor) for _ in range(cursor.varint())] for _ in steps]
    return shape


def read_described(content: bytes) -> Described:
    cursor = Cursor(content)
    origin = cursor.varint()
    require(origin <= 1 << 32, "a version is too large")
    names = read_names(cursor)
    count = cursor.varint()
    shapes = [read_shape(names, count, cursor) for _ in range(count)]
    unions = {FIRST_SHAPE + at for at, shape in enumerate(shapes) if shape.code is Code.UNION}
    for union in unions:
        require(unions.isdisjoint(shapes[union - FIRST_SHAPE].types), "a union lists a union")
    value = Values(shapes, cursor).read(read_type(count, cursor))
    cursor.finish()
    return Described(origin - 1 if origin else None, value)


@dataclass
class Values:
    shapes: list[Shape]
    cursor: Cursor

    def read(self, type_: int) -> object:
        if type_ < FIRST_SHAPE:
            return self.leaf(type_)
        shape, cursor = self.shapes[type_ - FIRST_SHAPE], self.cursor
        match shape.code:
            case Code.OPTION:
                return self.read(shape.types[0]) if self.leaf(BOOL) else None
            case Code.SEQ:
                return [self.read(shape.types[0]) for _ in range(cursor.varint())]
            case Code.MAP:
                return [tuple(map(self.read, shape.types)) for _ in range(cursor.varint())]
            case Code.TUPLE:
                return tuple(map(self.read, shape.types))
            case Code.STRUCT:
                return {name: self.read(inner) for name, inner in shape.fields}
            case Code.SPARSE:
                fields, turn = {}, 0
                while turn := self.turn(shape.turns[turn]):
                    name, inner = shape.fields[turn - 1]
                    fields[name] = self.read(inner)
                return fields
            case Code.RECORD:
                entries: list[tuple[object, ...]] = []
                turn = 0
                for _ in range(cursor.varint()):
                    if turn := self.turn(shape.turns[turn]):
                        name, inner = shape.fields[turn - 1]
                        entries.append((name, self.read(inner)))
                    else:
                        entries.append(tuple(map(self.read, shape.types)))
                return entries
            case Code.ENUM:
                name, inner = pick(shape.fields, cursor)
                return name if inner == BARE else {name: self.read(inner)}
            case Code.UNION:
                return self.read(pick(shape.types, cursor))

    def turn(self, turns: list[int]) -> int:
        return turns[0] if len(turns) == 1 else pick(turns, self.cursor)

    def leaf(self, type_: int) -> object:
        cursor = self.cursor
        require(type_ != NEVER, "a value has the type Never")
        if type_ in (UNIT, BARE):
            return ()
        if type_ == BOOL:
            code = cursor.unsigned(1)
            require(code <= 1, "not 0 or 1")
            return code == 1
        if type_ == CHAR:
            code = cursor.unsigned(4)
            require(code < 0xD800 or 0xE000 <= code <= 0x10FFFF, "not a Unicode scalar value")
            return chr(code)
        if type_ < F32:
            is_signed, power = divmod(type_ - FIRST_INTEGER, 5)
            return int.from_bytes(cursor.take(1 << power), "little", signed=bool(is_signed))
        if type_ == F32:
            return struct.unpack("<f", cursor.take(4))[0]
        if type_ in (F64, DECIMAL):
            return struct.unpack("<d", cursor.take(8))[0]
        return cursor.text() if type_ == STRING else cursor.block()
