"""Holds a decoder that was written from docs/formats against the golden saves."""

import unittest
from pathlib import Path

from cursor import Invalid
from expected import GAME_VERSION, SAVES
from message import decode
from save import read_save
from schema import Kind, Member, Node, fingerprint, reachable

GOLDEN = Path(__file__).resolve().parent.parent / "golden"


def of(kind: Kind, *members: Node, parameters: bytes = b"") -> Node:
    return Node(kind, parameters, [Member("", key, node) for key, node in enumerate(members)])


U8, U16 = Node(Kind.INT, b"\x00"), Node(Kind.INT, b"\x01")


class GoldenSaves(unittest.TestCase):
    def test_every_file_gives_its_value_metadata_and_fingerprint(self) -> None:
        self.assertEqual({path.name for path in GOLDEN.glob("*.sav")}, set(SAVES))
        for name, expected in SAVES.items():
            with self.subTest(name):
                save = read_save((GOLDEN / name).read_bytes())
                self.assertEqual(save.version, GAME_VERSION)
                self.assertEqual(save.compression, expected.compression)
                self.assertEqual(fingerprint(save.schema), expected.fingerprint)
                # As text, since `==` takes 1, 1.0 and True for the same.
                self.assertEqual(repr(save.metadata), repr(expected.metadata))
                self.assertTrue(repr(save.value) == repr(expected.value), f"{save.value!r:.2000}")
                print(f"python: {name} is as expected, fingerprint {expected.fingerprint:#018x}")

    def test_the_files_hold_every_kind_of_node(self) -> None:
        roots = [read_save((GOLDEN / name).read_bytes()).schema for name in SAVES]
        self.assertEqual({node.kind for root in roots for node in reachable(root)}, set(Kind))

    def test_a_change_to_any_byte_is_found(self) -> None:
        for name in SAVES:
            data = (GOLDEN / name).read_bytes()
            for at, byte in enumerate(data):
                with self.assertRaises(Invalid, msg=f"byte {at} of {name}"):
                    read_save(data[:at] + bytes([byte ^ 1]) + data[at + 1 :])


class Examples(unittest.TestCase):
    """From the tables of docs/formats/values.md."""

    def test_fingerprints(self) -> None:
        string = Node(Kind.STRING)
        position = of(Kind.ARRAY, Node(Kind.F32), parameters=(3).to_bytes(8, "little"))
        player = Node(
            Kind.STRUCT, b"", [Member("name", 0, string), Member("position", 1, position)]
        )
        tree = Node(Kind.STRUCT)
        tree.members.append(Member("kids", 0, of(Kind.SEQ, tree)))

        self.assertEqual(fingerprint(U8), 0x2ACDE0D999705877)
        self.assertEqual(fingerprint(of(Kind.SEQ, string)), 0x03DF91082DC31659)
        self.assertEqual(fingerprint(player), 0x4C607F6751B29285)
        self.assertEqual(fingerprint(tree), 0x47825A25FF66EFEC)

    def test_what_a_decoder_rejects(self) -> None:
        rows: list[tuple[Node, str, list[str]]] = [
            (U16, "07 00", ["07"]),
            (U8, "07", ["07 00"]),
            (Node(Kind.BOOL), "01", ["02"]),
            (of(Kind.OPTION, U8), "01 07", ["02 07"]),
            (Node(Kind.CHAR), "ff d7 00 00", ["00 d8 00 00", "00 00 11 00"]),
            (Node(Kind.VARINT, b"\x02"), "00", ["80 00"]),
            (Node(Kind.VARINT, b"\x00"), "ff 01", ["80 02"]),
            (Node(Kind.STRING), "02 c3 a9", ["01 c3", "02 c0 80", "03 ed a0 80"]),
            (of(Kind.SEQ, U16), "01 00 07 00", ["01 01 07 00"]),
            (of(Kind.SET, U8), "02 09 07", ["02 07 07"]),
            (of(Kind.MAP, U8, U8), "02 01 05 02 05", ["02 01 05 01 06"]),
            (of(Kind.ENUM, U8, U8), "01 07", ["02 07"]),
            (
                Node(Kind.DESCRIBED),
                "06 00 000000 0a 07",
                ["05 00 000000 00", "05 00 000000 30", "09 00 0000 01 080130 30 00"],
            ),
        ]
        for node, accepted, rejected in rows:
            decode(node, bytes.fromhex(accepted))
            for text in rejected:
                with self.assertRaises(Invalid, msg=text):
                    decode(node, bytes.fromhex(text))
