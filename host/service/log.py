"""A log with times and levels, on standard error."""

import logging

from literadar.host.outputs.text import iso
from literadar.host.terminal import printable


class _Lines(logging.Formatter):
    """One line a message, so that no text from the network can pass for another."""

    def formatMessage(self, record: logging.LogRecord) -> str:
        return f"{iso(record.created)} {record.levelname} {printable(record.message)}"


def start_log() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Lines())
    logging.basicConfig(level=logging.INFO, handlers=[handler], force=True)
    logging.captureWarnings(True)
