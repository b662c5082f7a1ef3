"""The firmware's console, as seen from the far end of its UART."""

import re
from dataclasses import dataclass

PROMPT = b"literadar> "

_VERDICT = re.compile(rb"[\r\n](ok|error: [^\r\n]*)\r?\n")
_ESCAPE = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")


@dataclass(frozen=True)
class Reply:
    """The lines that answer a command, without its echo. The last is `ok` or `error: ...`."""

    lines: list[str]

    @property
    def text(self) -> str:
        return "\n".join(self.lines)

    @property
    def ok(self) -> bool:
        return self.lines[-1] == "ok"

    @property
    def error(self) -> str | None:
        return None if self.ok else self.lines[-1].removeprefix("error: ")

    @property
    def warnings(self) -> list[str]:
        return [line.removeprefix("warning: ") for line in self.lines if line.startswith("warning: ")]

    @property
    def values(self) -> dict[str, str]:
        """Its `key = value` lines."""
        pairs = (line.partition(" = ") for line in self.lines)
        return {key.strip(): value for key, equals, value in pairs if equals}


def find_reply(output: bytes | bytearray) -> Reply | None:
    """The reply in what was printed since a line was typed, once it is whole and the prompt is back."""
    verdict = _VERDICT.search(output) if output.endswith(PROMPT) else None
    if not verdict:
        return None
    lines = plain_lines(output[: verdict.end(1)])[1:]
    return Reply([line for line in lines if not line.startswith(PROMPT.decode())])


def answers_a_line(output: bytes | bytearray) -> bool:
    """Whether what was printed from one prompt up to the next is due to a line that was entered.

    An alarm and Ctrl-C each bring a prompt too. An empty line brings nothing else.
    """
    echo, *said, _ = plain_lines(output)
    return bool(_VERDICT.search(output)) or not (said or echo.endswith("^C"))


def plain_lines(output: bytes | bytearray) -> list[str]:
    """Lines as a terminal leaves them: what follows a carriage return replaces what came before."""
    text = _ESCAPE.sub("", output.decode("utf-8", "replace"))
    return [line.rstrip("\r").rpartition("\r")[2] for line in text.split("\n")]
