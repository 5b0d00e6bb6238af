"""Checks the Swift sources as far as is possible without a Swift compiler.

Each must parse, and each name that it takes from the binding must be in mobile/api/objc.txt.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

import tree_sitter_swift
from tree_sitter import Language, Node, Parser

HERE = Path(__file__).parent
LISTING = (HERE.parent / "api" / "objc.txt").read_text(encoding="utf-8")
# Swift appends "Protocol" to a protocol that has a class of the same name.
NAMES = set(re.findall(r"\bMobile\w+", LISTING)) | {
    name + "Protocol" for name in re.findall(r"@protocol (\w+)", LISTING)
}


def problems(node: Node) -> Iterator[str]:
    """Yields what is wrong in a syntax tree, each as "line: cause"."""
    line, text = node.start_point.row + 1, (node.text or b"").decode()
    if node.is_error or node.is_missing:
        yield f"{line}: syntax error near {text[:40]!r}"
    elif node.type.endswith("identifier") and re.fullmatch(r"Mobile\w+", text) and text not in NAMES:
        yield f"{line}: the binding has no {text}"
    for child in node.children:
        yield from problems(child)


def main() -> int:
    """Returns the exit status."""
    parser = Parser(Language(tree_sitter_swift.language()))
    found = [
        f"{path}:{problem}"
        for path in sorted(HERE.rglob("*.swift"))
        for problem in problems(parser.parse(path.read_bytes()).root_node)
    ]
    for problem in found:
        print(problem)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
