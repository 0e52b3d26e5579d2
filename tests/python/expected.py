"""What each golden save holds, as tests/tests/saves/golden*.rs define it."""

import math
from dataclasses import dataclass

from codes import f32
from described import Described
from message import Cbor, Value, Variant


@dataclass(frozen=True)
class Expected:
    compression: int
    fingerprint: int
    value: Value
    metadata: Value


def realm(tiles: int, below: Value) -> Value:
    return {
        "seed": 2**128 - 6,
        "debt": -70_000,
        "origin": ([0.5, -1.0, math.inf], 1e300),
        "flags": [("gate", True), ("mine", False)],
        "visited": [1, 200, 70_000],
        "events": [
            Variant("Start"),
            Variant("Move", (-3, 4)),
            Variant("Say", {"text": "привет", "mood": "🙂"}),
        ],
        "tiles": [index // 1000 for index in range(tiles)],
        "below": below,
    }


def saved_realm(compression: int, tiles: int) -> Expected:
    value = realm(tiles, Variant("Some", realm(0, None)))
    thumbnail: list[Value] = list(bytes.fromhex("51e07b01e6f9bafca8b51af96d470c430e760ef584"))
    summary: Value = {"title": "Northern Reach", "thumbnail": thumbnail}
    return Expected(compression, 0x6556774FB46A4537, value, summary)


def rotation(bits: int, omitted: int, three: list[float]) -> Value:
    radius_squared = 2 * ((1 << bits - 1) - 1) ** 2
    rest = radius_squared - sum(k * k for k in three)
    point = [*three[:omitted], f32(math.sqrt(f32(rest))), *three[omitted:]]
    return [f32(k / f32(math.sqrt(f32(radius_squared)))) for k in point]


def player_input(weapon: Value) -> Value:
    return {"fire": True, "stance": Variant("Prone"), "weapon": weapon, "stick": [0.0, 1.0]}


KINDS: Value = {
    "flag": True,
    "letter": "é",
    "int": -2,
    "varint": 2**128 - 1,
    "single": -2.5,
    "double": 0.5,
    "text": "aé",
    "option": Variant("Some", None),
    "array": [1, 2],
    "seq": [(1, 2)],
    "wide": [-2],
    "set": [7, 9],
    "map": [(1, 2)],
    "stance": Variant("Prone"),
    "range": -1,
    "constant": 7,
    "lopsided": 300 * (1.5 / 1023) + 0.5,
    "symmetric": (1000 - 2047) * (2 / 4094),
    "coarse": rotation(10, 2, [72, -361, 361]),
    "fine": rotation(20, 1, [100_127, -200_000, 300_000]),
    "input": player_input(Variant("Some", 6)),
    "orders": [
        Variant("Halt"),
        Variant("Shout", {"letter": "é", "pitch": -2, "volume": -2.5, "input": player_input(None)}),
    ],
    "cbor": Cbor(bytes.fromhex("a1 6161 82 01 3863")),  # {"a": [1, -100]}
}

# A serde type, as tests/integrations/tests/integrations/typed/bytes.rs defines it.
CAMP: Value = {
    "name": "ford",
    "fires": [(1, 2)],
    "wood": None,  # Left out by `skip_serializing_if`.
    "mood": Variant("Alert", 3),
    "rain": Cbor(bytes.fromhex("6161")),  # "a"
}

# The example of docs/formats/described.md.
DESCRIBED_CAMP = {
    "name": "ford",
    "fires": [(1, -2)],
    "guards": [{"id": 1}, {"id": 2, "hp": 9}],
    "moods": [{"Alert": 3}, "Calm"],
    "rain": [0.5, "a"],
    "stock": [(7, True)],
    "extra": [("wind", 1.5)],
    "pet": None,
}

GAME_VERSION = 3
HERO = 0x3E2E28BBB6D8BDBA


def every_step() -> list[int]:
    """The bytes that the steps of `steps-columns.sav` write after their count."""
    written = b""
    for turn in range(40):
        high = 2 if turn == 7 else [5, 9][turn % 2]
        written += (100 + 3 * turn + (high << 12)).to_bytes(2, "little")
        written += bytes([turn, (turn - 1) % 256, turn % 2])
        written += [1000, 2000][turn // 2 % 2].to_bytes(2, "little") * (turn % 2)
        written += [b"\x03oak", b"\x08fir tree"][turn % 2]
        written += (b"\x00" if turn % 4 else b"\xac\x02\x07\x08\x09") + b"\x03\xaa\xbb\xbb"
    written += b"\xc8\x01"
    return list(written + bytes(-(len(written) + 2) % 4) + b"\x11" * 200 + b"end")


TREES = [(500 + index, ["ash", "elm"][index % 2]) for index in range(20)]

SAVES = {
    "described.sav": Expected(0, 0x5228C8F2361907F1, Described(None, DESCRIBED_CAMP), None),
    "hero.sav": Expected(0, HERO, {"level": 12, "name": "scout"}, 90),
    "hero-lz4.sav": Expected(1, HERO, {"level": 12, "name": "ha" * 15}, None),
    "kinds.sav": Expected(0, 0x9B0C8CE55E03C6C0, KINDS, None),
    "realm-columns.sav": saved_realm(3, 150_000),
    "realm-columns-zstd.sav": saved_realm(4, 150_000),
    "realm-none.sav": saved_realm(0, 10),
    "realm-lz4.sav": saved_realm(1, 150_000),
    "realm-zstd.sav": saved_realm(2, 150_000),
    "steps-columns.sav": Expected(3, 0x35E641ADFFB4E643, every_step(), None),
    "trees-columns.sav": Expected(3, 0xD755C14B5BBCBB52, TREES, None),
    "typed.sav": Expected(0, 0x345A90EA3E4E276F, CAMP, None),
}
