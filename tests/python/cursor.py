"""Reading bytes and bits, as docs/formats/values.md and docs/formats/packing.md lay them out."""


class Invalid(Exception):
    """The input breaks a rule of the specification."""


def require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise Invalid(otherwise)


class Cursor:
    """A position in one message."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.offset = 0

    def at_end(self) -> bool:
        return self.offset == len(self.data)

    def finish(self) -> None:
        require(self.at_end(), "bytes are left over")

    def take(self, count: int) -> bytes:
        require(self.offset + count <= len(self.data), "the input ends early")
        self.offset += count
        return self.data[self.offset - count : self.offset]

    def unsigned(self, size: int) -> int:
        return int.from_bytes(self.take(size), "little")

    def varint(self, width: int = 64) -> int:
        number = 0
        for shift in range(0, width, 7):
            byte = self.unsigned(1)
            number |= (byte & 0x7F) << shift
            if byte < 0x80:
                require(byte != 0 or shift == 0, "a varint is not in its shortest form")
                require(number >> width == 0, "a varint is too large")
                return number
        raise Invalid("a varint is too large")

    def block(self) -> bytes:
        return self.take(self.varint())

    def text(self) -> str:
        try:
            return self.block().decode("utf-8")
        except UnicodeDecodeError as error:
            raise Invalid("text is not UTF-8") from error

    def align(self, multiple: int) -> None:
        require(not any(self.take(-self.offset % multiple)), "padding is not zero")


class Bits:
    """The bits of one Packed value, taken from a message as they are needed."""

    def __init__(self, source: Cursor) -> None:
        self.source = source
        self.held = 0
        self.count = 0

    def take(self, width: int) -> int:
        while self.count < width:
            self.held |= self.source.unsigned(1) << self.count
            self.count += 8
        number = self.held & ((1 << width) - 1)
        self.held >>= width
        self.count -= width
        return number

    def finish(self) -> None:
        require(self.held == 0, "a spare bit is set")
