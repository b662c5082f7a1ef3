"""Pack the text that the firmware prints, which takes two fifths off it.

The commonest pair of neighbouring characters becomes a new character, from 128 up, and so on until there is
no code left. support/text.c unpacks them as it prints. A literal is packed if it stands in a call of `print`,
`refuse`, `text_add` or `PROSE`, and has a space: keywords, which may be compared, have none.
"""

import codecs
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeVar

_FIRST_CODE = 128
_LITERAL = r'"(?:[^"\\\n]|\\.)*"'
_TOKEN = re.compile(rf"/\*.*?\*/|'(?:[^'\\]|\\.)'|{_LITERAL}|\w*\(|\)", re.DOTALL)
_PRINTERS = ("print(", "refuse(", "text_add(", "PROSE(")
_CONVERSION = re.compile(r"(%[\d.*l]*[sux])")

Name = TypeVar("Name")


class _Pair(NamedTuple):
    characters: str
    code: str


def _printed(source: str) -> Iterable[re.Match[str]]:
    """The literals that are arguments of a printer, and not of some other function within its call."""
    calls: list[str] = []
    for token in _TOKEN.finditer(source):
        if token[0] == ")":
            calls.pop()
        elif token[0].endswith("(") and not token[0].startswith("/*"):
            calls.append(token[0])
        elif token[0].startswith('"') and " " in token[0] and calls and calls[-1] in _PRINTERS:
            yield token


def _pieces(literal: str) -> list[str]:
    """Text and conversions by turns. The compiler must still be able to check the conversions."""
    return _CONVERSION.split(codecs.decode(literal[1:-1].encode("ascii"), "unicode_escape"))


def _choose_pairs(texts: list[str]) -> list[_Pair]:
    pairs = []
    for code in map(chr, range(_FIRST_CODE, 256)):
        counts = Counter(text[at : at + 2] for text in texts for at in range(len(text) - 1))
        for characters, _ in counts.most_common(1):
            pairs.append(_Pair(characters, code))
            texts = [text.replace(characters, code) for text in texts]
    return pairs


def _literal(text: str) -> str:
    plain = (c if " " <= c <= "~" and c not in '"\\?' else f"\\{ord(c):03o}" for c in text)
    return f'"{"".join(plain)}"'


def _packed(literal: str, pairs: list[_Pair]) -> str:
    pieces = _pieces(literal)
    for pair in pairs:
        pieces[::2] = [piece.replace(pair.characters, pair.code) for piece in pieces[::2]]
    return _literal("".join(pieces))


def pack(sources: Mapping[Name, str]) -> tuple[dict[Name, str], str]:
    """The sources with their text packed, line for line, and a literal of the pairs in order."""
    printed = {name: list(_printed(source)) for name, source in sources.items()}
    literals = sorted({token[0] for tokens in printed.values() for token in tokens})
    pairs = _choose_pairs([piece for literal in literals for piece in _pieces(literal)[::2]])
    packed = dict(sources)
    for name, tokens in printed.items():
        for token in reversed(tokens):
            source = packed[name]
            packed[name] = source[: token.start()] + _packed(token[0], pairs) + source[token.end() :]
    return packed, _literal("".join(pair.characters for pair in pairs))
