"""When a piped script counts as answered."""

import os
from types import SimpleNamespace

from literadar.sim.launcher.terminal import Terminal


def test_only_a_line_s_own_prompt_answers_it():
    reading, writing = os.pipe()
    os.write(writing, b"set stabilise on\n\nsave")
    os.close(writing)
    typed = []
    chip = SimpleNamespace(uptime_ns=0, type=typed.append)
    terminal = Terminal(reading, print)
    script = [
        (b"set stabilise on\r\nok", 2),
        (b"\r\nalarm: no heading", 2),
        (b"", 4),
        (b"\r\nalarm: no trigger", 4),
    ]
    terminal.type_into(chip)
    for printed, lines in script:
        for byte in printed + b"\r\nliteradar> ":
            terminal.hear(bytes([byte]))
            terminal.type_into(chip)
        terminal.type_into(chip)
        assert len(typed) == lines and terminal.busy
    terminal.hear(b"save\r\nok\r\nliteradar> ")
    assert b"".join(typed) == b"set stabilise on\n\nsave\n" and not terminal.busy
    os.close(reading)
