"""Holds the decoders of rows and replays against their golden files."""

import unittest
from collections.abc import Iterator
from pathlib import Path

from cursor import Invalid
from records import read_edition, read_row
from replay import Frame, read_replay

GOLDEN = Path(__file__).resolve().parent.parent / "golden"
EDITION = (GOLDEN / "records/hero.edition").read_bytes()
ROWS = {"hero.row": "scout", "hero-lz4.row": "ha" * 150}
REPLAY = (GOLDEN / "replays/two-releases.replay").read_bytes()


def each_change(data: bytes) -> Iterator[bytes]:
    return (data[:at] + bytes([byte ^ 1]) + data[at + 1 :] for at, byte in enumerate(data))


class Rows(unittest.TestCase):
    def test_each_row_gives_its_value_and_a_change_to_any_byte_is_found(self) -> None:
        edition = read_edition(EDITION)
        self.assertEqual(edition.version, 3)
        self.assertEqual({path.name for path in GOLDEN.glob("records/*.row")}, set(ROWS))
        for file, name in ROWS.items():
            row = (GOLDEN / "records" / file).read_bytes()
            self.assertEqual(read_row(row, [edition]), {"level": 12, "name": name})
            for changed in each_change(row):
                self.assertRaises(Invalid, read_row, changed, [edition])
        for changed in each_change(EDITION):
            self.assertRaises(Invalid, read_edition, changed)


class Replays(unittest.TestCase):
    def test_two_releases(self) -> None:
        first = [Frame(10, True, 1, 70), Frame(11, False, 1, 69), Frame(12, False, 1, 68)]
        second = [Frame(15, False, 2, 300), Frame(15, False, 2, 301)]
        self.assertEqual(read_replay(REPLAY), (first + second, True))

    def test_aligned_values(self) -> None:
        frames = [Frame(0, True, 1, [7]), Frame(1, False, 1, [8, 9])]
        self.assertEqual(read_replay((GOLDEN / "replays/aligned.replay").read_bytes()), (frames, False))

    def test_a_change_to_any_byte_is_found(self) -> None:
        for changed in each_change(REPLAY):
            self.assertRaises(Invalid, read_replay, changed)
