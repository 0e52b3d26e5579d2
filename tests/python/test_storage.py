"""Holds the decoder of docs/formats/storage.md against the golden items."""

import unittest
from pathlib import Path

from cursor import Invalid
from save import read_save
from storage import from_text, read_value

ITEMS = Path(__file__).resolve().parent.parent / "golden" / "local-storage.txt"


class LocalStorage(unittest.TestCase):
    def test_each_item_is_a_save_with_its_time(self) -> None:
        lines = ITEMS.read_text(encoding="utf-8").splitlines()
        files = [read_value(from_text(line.split("\t")[1])) for line in lines]
        times = [1_700_000_000_123, None, 1_600_000_000_000, None]
        self.assertEqual([file.milliseconds for file in files], times)
        for file in files:
            self.assertEqual(read_save(file.content).value, {"level": 12, "name": "scout"})

    def test_the_examples(self) -> None:
        for text, data in [("\u8000", b""), ("\u4040", b"\0"), ("\ubf80\ua000", b"\xff\x01")]:
            self.assertEqual(from_text(text), data)
        for text in ["", "a", "\u4000", "\u4001", "\u8000\u4000", "\uc000"]:
            with self.assertRaises(Invalid, msg=repr(text)):
                from_text(text)
