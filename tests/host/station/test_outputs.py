"""What a station sends, read by decoders that we did not write."""

import socket

import pynmea2
import pytest

from literadar.host.links.endpoint import Endpoint
from literadar.host.links.senders import MAX_CLIENTS, TcpServer
from literadar.host.outputs.sentences import LONGEST, alr
from literadar.host.station.health import faults
from literadar.host.station.names import Names
from tests.host.running import PATIENCE_S
from tests.host.station.bench import Bench, Radar, collider, fields_of, file_link, ship

NASTY = "A,B*00\r\n$GPGGA,Ærø ~" + "x" * 15


def ttm_in(path):
    return [pynmea2.parse(line, check=True) for line in path.read_text().splitlines()]


def test_with_few_numbers_the_most_dangerous_have_them(tmp_path):
    buoys = [ship(bearing, 1500 + 10 * bearing) for bearing in range(60, 360, 30)]
    with Bench(cpa=500, ttm_links=file_link(tmp_path / "ttm"), ttm_limit=2, supervised=False) as bench:
        bench.run(30, Radar(buoys))
        bench.run(60, Radar([*buoys, collider()]))
        assert max(bench.station.tracks) == 11
        sentences, shown = ttm_in(tmp_path / "ttm"), {}
    for sentence in sentences:
        number, bearing = int(sentence.target_number), round(float(sentence.bearing))
        assert shown.setdefault(number, bearing) == bearing, "a number changed hands without a loss"
        if sentence.status == "L":
            del shown[number]
    assert shown.keys() == {0, 1, 2} and set(shown.values()) == {40, 60, 90}
    assert any("more tracks than TTM numbers" in text for text in bench.warnings)


def test_a_full_disk_stops_no_other_output(tmp_path):
    links = file_link("/dev/full") + file_link(tmp_path / "ttm")
    with Bench(ttm_links=links, supervised=False) as bench:
        bench.run(60, Radar([collider()]))
        assert faults(bench.station) == ["Reports are not reaching /dev/full: No space left on device."]
    assert len(ttm_in(tmp_path / "ttm")) > 20


def test_clients_that_have_hung_up_make_room_although_nothing_is_sent():
    server = TcpServer(Endpoint("tcp", "127.0.0.1", 0), bytes, pytest.fail)
    for _ in range(2 * MAX_CLIENTS):
        socket.create_connection(server.address).close()
        server.write(())
    with socket.create_connection(server.address, PATIENCE_S) as client:
        server.write([b"served"])
        assert client.recv(9) == b"served"
    server.close()


@pytest.mark.parametrize("asked", [False, True])
def test_simulated_targets_are_kept_out_of_ttm_unless_asked_for(asked, tmp_path):
    with Bench(ttm_links=file_link(tmp_path / "ttm"), ttm_simulated=asked) as bench:
        bench.run(60, Radar([collider()], simulated=True))
    assert bench.states and all(state.simulated for state in bench.states)
    assert (
        bool(ttm_in(tmp_path / "ttm")) == asked != any("--ttm-simulated" in text for text in bench.warnings)
    )


def test_a_name_stays_text_in_ttm(tmp_path):
    with Bench(ttm_links=file_link(tmp_path / "ttm")) as bench:
        bench.run(30, radar := Radar([collider()]))
        bench.station.parts.need(Names).give(1, NASTY.replace("\r\n", ""))
        bench.run(10, radar)
    sentences = ttm_in(tmp_path / "ttm")
    assert sentences[-1].name.startswith("A B 00") and len({len(each.data) for each in sentences}) == 1


def test_any_text_fits_in_an_alarm_sentence():
    line = alr(7, 86_399.999, True, False, NASTY * 3)
    assert len(line) <= LONGEST and fields_of(line.decode())[:-1] == ["RAALR", "000000.00", "007", "A", "V"]
