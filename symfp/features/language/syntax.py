"""Text to parse tree, with mistakes shown at their line and column."""

from dataclasses import dataclass
from functools import cache

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from symfp import limits
from symfp.errors import SymfpError
from symfp.resources import resource

_OPERANDS = {"NAME", "NUMBER", "LPAR"}


@dataclass(frozen=True)
class Source:
    """A text in the feature language, and what to call it in messages."""

    text: str
    origin: str

    def error(self, at: Token | Tree, cause: str) -> SymfpError:
        """An error that points at a token or at the start of a subtree."""
        return self._error_at(at.start_pos or 0 if isinstance(at, Token) else span(at)[0], cause)

    def parse(self, start: str) -> Tree:
        parser = _parser(start).parse_interactive(self.text)
        depth, previous, braced = 0, None, False
        try:
            for count, token in enumerate(parser.lexer_thread.lex(parser.parser_state)):
                depth += (token.type == "LPAR") - (token.type == "RPAR")
                if depth > limits.EXPRESSION_DEPTH:
                    limit = limits.EXPRESSION_DEPTH
                    raise self.error(token, f"brackets are nested past the limit of {limit}.")
                if count > limits.TOKENS:
                    raise self.error(
                        token, f"the text is past the limit of {limits.TOKENS:,} tokens."
                    )
                parser.feed_token(token)
                previous, braced = token, token == "{" or (braced and token != "}")
            return parser.feed_eof(previous)
        except UnexpectedCharacters as error:
            cause = f"{error.char!r} is not part of the language. Use + - * / ^, ( ) and names."
            raise self._error_at(error.pos_in_stream or 0, cause) from None
        except UnexpectedToken as error:
            ended = error.token.type == "$END"
            position = (previous.end_pos if previous else 0) if ended else error.token.start_pos
            cause = "the text ends too early." if ended else f"unexpected '{error.token[:40]}'."
            remedy = _remedy(error.token, set(error.expected), previous, depth, braced)
            raise self._error_at(position or 0, f"{cause} {remedy}") from None

    def _error_at(self, position: int, cause: str) -> SymfpError:
        start = self.text.rfind("\n", 0, position) + 1
        line, column = self.text.count("\n", 0, position) + 1, position - start
        skipped = max(0, column - 70)
        excerpt = self.text[start + skipped : position + 40].split("\n")[0]
        excerpt = "".join(char if char.isprintable() else " " for char in excerpt)
        caret = " " * (column - skipped) + "^"
        return SymfpError(f"{self.origin}:{line}:{column + 1}: {cause}\n    {excerpt}\n    {caret}")


def span(tree: Tree) -> tuple[int, int]:
    """Where a subtree starts and ends in its text."""
    return tree.meta.start_pos, tree.meta.end_pos


def _remedy(
    token: Token, expected: set[str], previous: Token | None, depth: int, inside: bool
) -> str:
    """The likeliest repair, from what the parser would have taken."""
    if expected == {"IN"}:
        return f"Give values as in '{previous} in linspace(1, 10, 20)', or name measures with 'on'."
    if "FEATURE" in expected:
        return "A feature starts like this: feature name(x) = x - 3 { on I1 }"
    if "NUMBER" in expected:
        return "A number, a name or '(' is missing here."
    if (
        token.type in _OPERANDS
        and previous
        and previous.type in ("NAME", "NUMBER", "RPAR")
        and not inside
    ):
        return "Write products with '*'."
    if expected == {"RPAR"} and token.type == "COMMA":
        return "A feature has one variable; give its parameters values between the braces."
    if depth > 0:
        return "A ')' is missing."
    if depth < 0:
        return "This bracket closes nothing."
    if expected == {"NAME"}:
        return "A name is missing here; feature, on, in and slope_limit are reserved."
    if expected <= {"LPAR", "EQUAL"}:
        return "Write: feature name(x) = expression { on measure }"
    return "Check the braces: feature name(x) = expression { on measure }"


@cache
def _parser(start: str) -> Lark:
    return Lark(grammar(), start=start, parser="lalr", lexer="basic", propagate_positions=True)


def grammar() -> str:
    return (resource("grammars") / "features.lark").read_text(encoding="utf-8")
