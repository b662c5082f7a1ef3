"""NMEA beside the ASTERIX in a capture."""

import io

import pytest

from literadar.host.messages import Fault
from literadar.host.recording import datagrams, messages, read
from tests.host import build

HEADING = b"$HEHDT,296.0,T*22\r\n"
AIS = b"!AIVDM,1,1,,A,13biI07P000HjtRNKQ89QOwL0003,0*76\r\n"
STREAM = (HEADING + AIS) * 3
SENT = {
    "a sentence each": [HEADING, AIS],
    "no line ends": [HEADING.strip(), AIS.strip()],
    "TAG blocks": [b"\\s:r3669961,c:1153612428*77\\" + AIS],
    "IEC 61162-450": [b"UdPbC\0\\s:HE0001,n:1*0E\\" + HEADING] * 2,
    "a byte each": [bytes([byte]) for byte in STREAM],
    "joined in mid-sentence": [STREAM[at : at + 7] for at in range(9, len(STREAM), 7)],
}


def mixed(payloads, port):
    """Each payload, and after it a radial."""
    ends = {"sender": ("10.0.0.9", 3000), "destination": ("10.0.0.255", port)}
    frames = [
        (build.frame(data, **ends), build.frame(build.video(index=n))) for n, data in enumerate(payloads)
    ]
    return io.BytesIO(build.pcap(frame for pair in frames for frame in pair))


@pytest.mark.parametrize("only", [None, 8600])
@pytest.mark.parametrize("port", [10110, 8600])
@pytest.mark.parametrize("form", SENT)
def test_sentences_come_in_their_order_when_asked_for_and_are_never_damage(form, port, only):
    sent = SENT[form]
    found = list(datagrams(mixed(sent, port), port=only, nmea=True))
    assert b"".join(each.payload for each in found if each.nmea) == b"".join(sent)
    assert [each.time_ns for each in found] == sorted(each.time_ns for each in found)
    assert build.outline(messages(found)) == list(range(len(sent)))
    assert len(list(datagrams(mixed(sent, port), port=only))) == len(sent)


def test_noise_on_the_line_costs_no_sentence():
    sent = [b"\xb5\x62\1\7\0" + HEADING + AIS[:9], b"\xff" + AIS[9:]]
    assert [each.payload for each in datagrams(mixed(sent, 2000), nmea=True) if each.nmea] == sent


def test_other_text_is_not_nmea_and_is_damage_only_among_asterix():
    sent = [b"M-SEARCH * HTTP/1.1\r\n", b"<13>that costs $5, or so"]
    assert len(list(datagrams(mixed(sent, 1900), nmea=True))) == 2
    assert build.outline(read(mixed(sent, 8600))).count(Fault.LENGTH) == 2


def test_a_summary_that_quotes_a_sentence_is_asterix():
    (found,) = datagrams(io.BytesIO(build.capture([build.summary(HEADING)])), nmea=True)
    assert not found.nmea
