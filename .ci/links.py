"""Fails if a Markdown or HTML file, among the files and folders given, has a dead local link."""

import re
import sys
from functools import cache
from pathlib import Path
from urllib.parse import unquote


@cache
def prose(file: Path) -> str:
    text = file.read_text(encoding="utf-8")
    if file.suffix == ".md":
        return re.sub(r"^```.*?^```", "", text, flags=re.M | re.S)
    # What follows is rustdoc's own, and quotes other crates.
    return text.split('id="synthetic-implementations"')[0]


def links(file: Path) -> list[str]:
    if file.suffix == ".md":
        text = re.sub(r"`[^`\n]*`", "", prose(file))
        return re.findall(r"\]\(([^)\s]+)\)", text) + re.findall(r"^\[.+\]: (\S+)", text, re.M)
    blocks = re.findall(r'<div class="docblock">(.*?)</details>', prose(file), re.S)
    return re.findall(r'<(?:a|img) (?:href|src)="([^"]+)"', " ".join(blocks))


@cache
def anchors(file: Path) -> set[str]:
    if file.suffix == ".md":
        titles = re.findall(r"^#+ (.*)", prose(file), re.M)
        return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}
    return {unquote(name) for name in re.findall(r'id="([^"]+)"', file.read_text(encoding="utf-8"))}


def is_dead(link: str, file: Path) -> bool:
    if re.match(r"https?:", link):
        return False
    path, _, anchor = unquote(link).partition("#")
    target = (file.parent / path).resolve() if path else file
    return not target.is_file() or bool(anchor) and anchor not in anchors(target)


def main() -> None:
    roots = [Path(argument) for argument in sys.argv[1:]]
    files = [file for root in roots for file in [root, *root.rglob("*")]]
    found = [(file, link) for file in files if file.suffix in (".md", ".html") for link in links(file)]
    dead = [f"{file}: dead link {link}" for file, link in found if is_dead(link, file)]
    if dead or not found:
        sys.exit("\n".join(dead) or "there is no link to follow")
    print(f"links: followed {len(found)}")


main()
