"""NMEA's bytes in, on loopback sockets."""

import contextlib
import queue
import socket

import pytest

from literadar.host.errors import UserError
from literadar.host.links import listener
from literadar.host.links.endpoint import Endpoint
from literadar.host.links.listener import RawListener
from tests.host.running import PATIENCE_S


def test_a_server_that_is_not_there_yet_is_an_error_or_is_waited_for(monkeypatch):
    monkeypatch.setattr(listener, "RETRY_S", 0.2)
    said, heard = [], queue.Queue()
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        server.settimeout(PATIENCE_S)
        arguments = Endpoint("tcp", *server.getsockname()), lambda *piece: heard.put(piece), said.append
        with pytest.raises(UserError, match="cannot reach"):
            RawListener(*arguments)
        with contextlib.closing(RawListener(*arguments, patient=True)) as link:
            assert "refused" in link.failure
            server.listen()
            with server.accept()[0] as client:
                client.sendall(b"$")
                assert heard.get(timeout=PATIENCE_S)[:2] == (str(arguments[0]), b"$")
                assert link.failure is None and len(said) == 1
