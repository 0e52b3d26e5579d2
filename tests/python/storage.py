"""Reads saves out of a key-value store, as docs/formats/storage.md describes."""

from dataclasses import dataclass

from cursor import require

MARK = b"SRL-TIME"
FIRST = 0x4000


@dataclass(frozen=True)
class File:
    milliseconds: int | None
    content: bytes


def from_text(text: str) -> bytes:
    digits = [ord(character) - FIRST for character in text]
    require(all(0 <= digit < 1 << 15 for digit in digits), "a character is out of range")
    require(bool(digits) and digits[-1] != 0, "the last character has no end bit")
    bits = "".join(f"{digit:015b}" for digit in digits).rstrip("0")[:-1]
    require(len(bits) % 8 == 0, "the bits are not whole bytes")
    return bytes(int(bits[at : at + 8], 2) for at in range(0, len(bits), 8))


def read_value(value: bytes) -> File:
    if len(value) < 16 or not value.startswith(MARK):
        return File(None, value)
    return File(int.from_bytes(value[8:16], "little") or None, value[16:])
