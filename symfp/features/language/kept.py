"""Parse trees of the built-in libraries in the cache, which spares a command building a parser."""

from typing import Any

from lark import Token, Tree

from symfp.features.cache import cached
from symfp.features.language.syntax import Source, grammar, span


def kept_tree(source: Source) -> Tree:
    return _tree(cached(["tree", grammar(), source.text], lambda: _plain(source.parse("library"))))


def _plain(node: Tree | Token) -> Any:
    if isinstance(node, Token):
        return [node.type, node.value, node.start_pos, node.line]
    return {"rule": node.data, "span": span(node), "children": list(map(_plain, node.children))}


def _tree(plain: Any) -> Any:
    if isinstance(plain, list):
        return Token(*plain)
    tree = Tree(plain["rule"], list(map(_tree, plain["children"])))
    tree.meta.start_pos, tree.meta.end_pos = plain["span"]
    return tree
