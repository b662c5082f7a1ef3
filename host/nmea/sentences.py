"""Find the sentences in what links deliver, however that is cut up."""

import re
from typing import NamedTuple

MAX_LINKS = 64  # With a sentence under way. Beyond it, the link that has been silent for longest loses its.

_LONGEST = 512  # The standard allows 82 characters, and a TAG block 80 more.
_SENTENCE = re.compile(r"(?:\\(?P<tag>[^\\$!\r\n]{0,160})\\)?(?P<text>[$!][^\\$!\r\n\0]*)")
_ADDRESS = re.compile(r".[A-Z][A-Z0-9]{2}")
_CHECKSUM = re.compile(r"\*[0-9A-Fa-f]{2}")


class Sentence(NamedTuple):
    text: str  # From its `$` or `!` to its checksum, which has not been checked.
    link: str
    time_ns: int  # When its first character came.
    tag: str = ""  # What stood between the backslashes of its TAG block.


class Sentences:
    """A sentence ends with its line, where the next begins, or where the data end with its checksum."""

    def __init__(self) -> None:
        self._rests: dict[str, tuple[str, int]] = {}

    def feed(self, link: str, data: bytes, time_ns: int) -> list[Sentence]:
        rest, began_ns = self._rests.pop(link, ("", time_ns))
        stream = rest + data.decode("latin-1")
        found: list[Sentence] = []
        used = 0
        for match in _SENTENCE.finditer(stream):
            text = match["text"]
            start_ns = began_ns if match.start("text") < len(rest) else time_ns
            if match.end() == len(stream) and len(text) <= _LONGEST and not _CHECKSUM.match(text[-3:]):
                self._keep(link, match[0], start_ns)
                return found
            used = match.end()
            if _ADDRESS.match(text) and len(text) <= _LONGEST:
                found.append(Sentence(text.rstrip(), link, start_ns, match["tag"] or ""))
        if "\\" in (tail := stream[used:][-_LONGEST:]):
            self._keep(link, tail, time_ns)
        return found

    def _keep(self, link: str, rest: str, began_ns: int) -> None:
        if len(self._rests) >= MAX_LINKS:
            del self._rests[next(iter(self._rests))]
        self._rests[link] = rest, began_ns
