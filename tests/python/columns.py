"""The groups of docs/formats/columns.md."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import TypeVar

from cursor import Cursor, require

Expand = Callable[[bytes], bytes]
T = TypeVar("T")


class Code(IntEnum):
    END, ROW, OPTIONAL, ARRAY, LIST, NUMBER, TEXT, TIMES, REPEAT, CHOICE, HIDDEN, THEN = range(12)


NUMBERS = {
    Code.ROW: ["len"],
    Code.OPTIONAL: ["len"],
    Code.ARRAY: ["len", "count"],
    Code.LIST: ["len", "align"],
    Code.TIMES: ["count", "routine"],
    Code.REPEAT: ["align", "routine"],
    Code.THEN: ["routine"],
}
WITH_VARINT = {Code.LIST, Code.NUMBER, Code.REPEAT, Code.CHOICE}


@dataclass
class Step:
    code: Code
    numbers: dict[str, int] = field(default_factory=dict)
    arms: dict[int, int] = field(default_factory=dict)
    firsts: deque[int] = field(default_factory=deque)
    further: deque[int] = field(default_factory=deque)
    rows: deque[bytes] = field(default_factory=deque)  # Or its texts.


@dataclass
class Frame:
    next: int
    again: int
    rounds: int


def join_groups(stored: bytes, payload_len: int, expand: Expand) -> bytes:
    cursor, payload = Cursor(stored), bytearray()
    while len(payload) < payload_len:
        size, has_tables = divmod(cursor.varint(), 2)
        body = cursor.block()
        require(len(body) <= size and 0 < size <= 1 << 20, "a group has a wrong length")
        if has_tables:
            join_tables(Cursor(body), expand, payload, len(payload) + size)
        else:
            payload += block(body, size, expand)
    cursor.finish()
    return bytes(payload)


def block(stored: bytes, size: int, expand: Expand) -> bytes:
    content = stored if len(stored) == size else expand(stored)
    require(len(content) == size, "a block does not give its bytes")
    return content


def join_tables(body: Cursor, expand: Expand, payload: bytearray, end: int) -> None:
    outline_len, shared_len = body.varint(), body.varint()
    both = block(body.block(), outline_len + shared_len, expand)
    outline = Cursor(both[:outline_len])
    steps = [Step(Code.END)] + [read_step(outline) for _ in range(outline.varint())]
    frames = [Frame(*(outline.varint() for _ in range(3))) for _ in range(outline.varint() + 1)]
    rows = outline.varint()
    source = Source(outline, Cursor(both[outline_len:]), body, expand)
    for step in steps:
        source.tables(step)
    for part in (source.outline, source.shared, source.loose):
        part.finish()
    Walk(steps, frames, payload, end).run(rows)


def read_step(outline: Cursor) -> Step:
    code = outline.unsigned(1)
    require(code <= Code.THEN, "a step does not exist")
    step = Step(Code(code), {name: outline.varint() for name in NUMBERS.get(Code(code), [])})
    if code in (Code.CHOICE, Code.HIDDEN):
        tag = -1
        for _ in range(outline.varint()):
            tag += 1 + outline.varint()
            step.arms[tag] = outline.varint()
    return step


def look_up(codes: list[int], entries: list[T]) -> list[T]:
    values, known = [], 0
    for code in codes:
        known += code == 0
        require(code <= known <= len(entries), "a dictionary lacks an entry")
        values.append(entries[(code or known) - 1])
    return values


@dataclass
class Source:
    outline: Cursor
    shared: Cursor
    loose: Cursor
    expand: Expand

    def tables(self, step: Step) -> None:
        if step.code in WITH_VARINT | {Code.OPTIONAL, Code.HIDDEN}:
            step.firsts.extend(self.single_bytes())
        if step.code in WITH_VARINT:
            step.further.extend(self.single_bytes())
        if step.code == Code.TEXT:
            step.rows.extend(self.texts())
        elif "len" in step.numbers:
            step.rows.extend(self.rows(step.numbers["len"]))

    def single_bytes(self) -> list[int]:
        count = self.outline.varint()
        return self.column(count, 8) if count else []

    def rows(self, size: int) -> list[bytes]:
        count, start = self.outline.varint(), 0
        rows = [0] * count
        while count and start < 8 * size:
            bits = self.outline.unsigned(1)
            if bits == start == 0:
                whole = Cursor(self.plane(count * size))
                return [whole.take(size) for _ in range(count)]
            require(0 < bits <= min(64, 8 * size - start), "a column does not fit its row")
            values = self.column(count, bits, (rows, start))
            rows = [row | value % (1 << bits) << start for row, value in zip(rows, values)]
            start += bits
        return [row.to_bytes(size, "little") for row in rows]

    def texts(self) -> list[bytes]:
        count = self.outline.varint()
        if not count:
            return []
        entries = self.outline.varint()
        codes = self.column(count, 32) if entries < count else [0] * count
        lengths = self.column(entries, 32)
        whole = Cursor(self.plane(sum(lengths)))
        return look_up(codes, [whole.take(length) for length in lengths])

    def column(self, count: int, bits: int, row: tuple[list[int], int] | None = None) -> list[int]:
        (planes, method), parameter = divmod(self.outline.unsigned(1), 4), self.outline.varint()
        word = 1 << next(width for width in (8, 16, 32, 64) if bits <= width)
        require(method < 2 or row is not None, "a column has a method that it cannot have")
        if method == 3:
            return look_up(self.column(count, 32), self.column(parameter, bits))
        stored = [0] * count
        for index in range(planes):
            stored = [low | byte << 8 * index for low, byte in zip(stored, self.plane(count))]
        values: list[int] = []
        for index, number in enumerate(stored):
            origin = values[-1] if method == 1 and values else parameter
            if method == 2 and row:
                origin = (row[0][index] >> row[1] - parameter) % (1 << bits)
            values.append((origin + (number >> 1 ^ -(number & 1) if method else number)) % word)
        return values

    def plane(self, count: int) -> bytes:
        if not count:
            return b""
        head = self.outline.unsigned(1)
        if head == 0:
            return self.outline.take(1) * count
        width, home = head & 15, head >> 5
        base = self.outline.unsigned(1) if width < 8 and not head & 16 else 0
        palette = self.outline.take(self.outline.unsigned(1)) if head & 16 else None
        packed = (count * width + 7) // 8
        size = packed + (self.outline.varint() if head & 16 else 0)
        require(0 < width <= 8 and home <= 2, "a plane is of no known kind")
        data = [self.shared, self.loose][home].take(size) if home < 2 else b""
        if home == 2:
            data = self.expand(self.loose.take(self.outline.varint()))
        require(len(data) == size, "a plane does not give its bytes")
        starts = (index * width // 8 for index in range(count))
        pairs = (int.from_bytes(data[at : at + 2], "little") for at in starts)
        codes = [(pair >> at * width % 8) % (1 << width) for at, pair in enumerate(pairs)]
        if palette is None:
            return bytes((base + code) % 256 for code in codes)
        exceptions = Cursor(data[packed:])
        require(max(codes) <= len(palette), "a code is not in its palette")
        plane = bytes(palette[it] if it < len(palette) else exceptions.unsigned(1) for it in codes)
        exceptions.finish()
        return plane


def take(table: deque[T]) -> T:
    require(bool(table), "a table lacks an entry")
    return table.popleft()


@dataclass
class Walk:
    steps: list[Step]
    frames: list[Frame]
    out: bytearray
    end: int

    def run(self, rows: int) -> None:
        self.rows(self.steps[self.frames[-1].next - 1], rows)
        while len(self.out) < self.end:
            require(bool(self.frames), "the steps end before the group does")
            frame = self.frames[-1]
            frame.next += 1
            self.step(self.steps[frame.next - 1], frame)
        require(len(self.out) == self.end, "the steps go past the end of the group")

    def step(self, step: Step, frame: Frame) -> None:
        code, numbers = step.code, step.numbers
        count = self.varint(step) if code in WITH_VARINT else numbers.get("count", 1)
        if count and "align" in numbers:
            self.out += bytes(-len(self.out) % numbers["align"])
        if code == Code.OPTIONAL:
            self.out.append(take(step.firsts))
            count = self.out[-1] == 1

        if code == Code.END and frame.rounds:
            frame.next, frame.rounds = frame.again, frame.rounds - 1
        elif code == Code.END:
            self.frames.pop()
        elif "len" in numbers:
            self.rows(step, count)
        elif code == Code.TEXT:
            self.text(take(step.rows))
        elif code == Code.THEN:
            frame.again = numbers["routine"]
        elif code in (Code.TIMES, Code.REPEAT):
            self.call(numbers["routine"], count)
        elif code in (Code.CHOICE, Code.HIDDEN):
            routine = step.arms.get(count if code == Code.CHOICE else take(step.firsts), 0)
            if self.steps[frame.next].code == Code.END:
                frame.next = routine
            else:
                self.call(routine, 1)

    def call(self, routine: int, rounds: int) -> None:
        if routine and rounds:
            self.frames.append(Frame(routine, routine, rounds - 1))

    def rows(self, step: Step, count: int) -> None:
        while count and len(self.out) < self.end:
            self.out += take(step.rows)
            count -= 1

    def text(self, text: bytes) -> None:
        length = len(text)
        while length >= 128:
            self.out.append(length % 128 + 128)
            length //= 128
        self.out += bytes([length]) + text

    def varint(self, step: Step) -> int:
        written = [take(step.firsts)]
        while written[-1] >= 128:
            written.append(take(step.further))
        self.out += bytes(written)
        return sum(byte % 128 << 7 * index for index, byte in enumerate(written)) % (1 << 64)
