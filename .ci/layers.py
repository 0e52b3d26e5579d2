"""Holds the imports to docs/architecture.md: its order of layers, and its list of circles.

A module and the modules inside it are one whole, so imports between them count for neither.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

Module = tuple[str, ...]

ROOT = Path(__file__).resolve().parent.parent
CRATES = ["serial-core", "serial-derive", "serial-cli", "serial-bevy"]
USE = re.compile(r"^\s*(pub(?:\([^)]*\))? )?use ([^;]*);", re.M)
INLINE_PATH = re.compile(r"(?<![$\w])(?:crate|super)(?:::\w+)+")


def leaves(tree: str) -> Iterator[list[str]]:
    """The paths of a `use`, with its braces multiplied out."""
    prefix, brace, rest = tree.partition("{")
    if not brace:
        if tree.strip():
            yield [word.strip() for word in tree.split(" as ")[0].split("::")]
        return
    depth, branch = 0, ""
    for char in rest.rstrip()[:-1] + ",":
        if char == "," and depth == 0:
            yield from leaves(prefix + branch) if branch.strip() else ()
            branch = ""
        else:
            depth += (char == "{") - (char == "}")
            branch += char


class Crate:
    def __init__(self, source: Path) -> None:
        self.code: dict[Module, str] = {}
        for file in source.rglob("*.rs"):
            module = file.relative_to(source).with_suffix("").parts
            if "tests" not in module:
                code = re.sub(r"//.*", "", file.read_text(encoding="utf-8").split("#[cfg(test)]\nmod tests {")[0])
                self.code[module[:-1] if module[-1] in ("mod", "lib", "main") else module] = code

    def paths(self, module: Module, exported: bool) -> Iterator[list[str]]:
        for visibility, tree in USE.findall(self.code[module]):
            if bool(visibility) == exported:
                yield from leaves(tree)

    def home(self, module: Module, path: list[str]) -> Module | None:
        """The module that defines what `path` names in `module`, if this crate does."""
        if path[0] not in ("crate", "self", "super") and (*module, path[0]) not in self.code:
            return None
        for word in path:
            if word in ("crate", "super"):
                module = module[:-1] if word == "super" else ()
            elif (*module, word) in self.code:
                module = (*module, word)
            elif word != "self":
                onward = next((it for it in self.paths(module, exported=True) if it[-1] == word), None)
                return self.home(module, onward) if onward else module
        return module

    def imports(self, module: Module) -> set[Module]:
        inline = [path.split("::") for path in INLINE_PATH.findall(USE.sub("", self.code[module]))]
        homes = (self.home(module, path) for path in [*self.paths(module, exported=False), *inline])
        return {it for it in homes if it and it[: len(module)] != module and module[: len(it)] != it}


def circles(imports: dict[Module, set[Module]]) -> set[frozenset[Module]]:
    reached: dict[Module, set[Module]] = {}
    for start in imports:
        seen, waiting = set[Module](), [start]
        while waiting:
            new = imports[waiting.pop()] - seen
            seen |= new
            waiting += new
        reached[start] = seen
    return {frozenset(it for it in seen if own in reached[it]) for own, seen in reached.items() if own in seen}


def table(title: str) -> list[list[str]]:
    """The names in the first cell of each row of the table under a title."""
    section = (ROOT / "docs/architecture.md").read_text(encoding="utf-8").split(f" {title}\n")[1].split("\n#")[0]
    return [re.findall(r"`([^`]+)`", cell) for cell in re.findall(r"^\| (`.*?) \|", section, re.M)]


def wrong_layers(imports: dict[Module, set[Module]]) -> Iterator[str]:
    rank = {name: row for row, names in enumerate(table("Layers")) for name in names}
    for name in sorted(rank.keys() ^ {module[0] for module in imports if module}):
        yield f"`{name}` is not both in serial-core/src and in the table of layers"
    for module, others in sorted(imports.items()):
        for other in sorted(others):
            if module and rank.get(other[0], 0) > rank.get(module[0], len(rank)):
                yield f"{'/'.join(module)} uses {'/'.join(other)}, which is in a later layer"


def main() -> None:
    faults, found = list[str](), set[frozenset[str]]()
    for name in CRATES:
        crate = Crate(ROOT / name / "src")
        imports = {module: crate.imports(module) for module in crate.code}
        found |= {frozenset("/".join(module) for module in circle) for circle in circles(imports)}
        if name == "serial-core":
            faults += wrong_layers(imports)
    listed = {frozenset(row) for row in table("Circles")}
    faults += [f"these import each other: {', '.join(sorted(it))}" for it in found - listed]
    faults += [f"these are listed as a circle, and are not one: {', '.join(sorted(it))}" for it in listed - found]
    if faults:
        sys.exit("\n".join([*faults, "See Layers in docs/architecture.md."]))
    print(f"layers: in order, with {len(listed)} circles")


if __name__ == "__main__":
    main()
