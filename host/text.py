"""Text files, as editors, shells and instruments save them."""

import codecs
import re
import unicodedata

from literadar.host.terminal import printable

UNDECODED = "\N{REPLACEMENT CHARACTER}"

# UTF-32's marks begin with UTF-16's, so they come first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DOS_END_OF_FILE = "\x1a"


def encoding_of(head: bytes) -> str:
    """By the byte-order mark, or without one by where the zeros are."""
    if marked := next((name for mark, name in _MARKS.items() if head.startswith(mark)), None):
        return marked
    even, odd = (2 * head[first:64:2].count(0) > len(head[first:64:2]) for first in (0, 1))
    return "utf-8-sig" if even == odd else "utf-16-be" if even else "utf-16-le"


def decode_text(data: bytes, legacy: str | None = None) -> str:
    """With plain line ends and spaces, and accents composed.

    What is no Unicode is read in the `legacy` code page, or else is `UNDECODED`.
    """
    text = data.decode(encoding_of(data), errors="replace")
    if legacy and UNDECODED in text and encoding_of(data) == "utf-8-sig":
        text = data.removeprefix(codecs.BOM_UTF8).decode(legacy, errors="replace")
    text = unicodedata.normalize("NFC", text).replace("\N{NO-BREAK SPACE}", " ").replace("\u202f", " ")
    return re.sub(r"\r+\n?", "\n", text).lstrip("\ufeff").rstrip(_DOS_END_OF_FILE + "\0")


def explain_toml(error: Exception, text: str, example: str) -> str:
    """What tomllib has refused, with its line. `example` is a line that is right."""
    place = re.fullmatch(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", str(error), re.DOTALL)
    if not place:
        return printable(str(error))
    lines = text.rstrip("\n").split("\n")
    number = min(int(place[2] or len(lines)), len(lines))
    if place[1].startswith("Cannot overwrite"):
        advice = "this key is given twice"
    else:
        advice = f"write key = value, with words, units and addresses in straight quotes: {example}"
    return printable(f"line {number}, {lines[number - 1].strip()[:60]!r}: {advice}")
