"""Sentences are found however a link cuts them up."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from literadar.host.nmea import Sentence, Sentences
from literadar.host.nmea.sentences import MAX_LINKS
from tests.nmea_table import checked

GYRO, AIS = checked("HEHDT,40.0,T"), "!AIVDM,1,1,,A,13u?etPv2;0n:dDPwUM1U1Cb069D,0*24"
LINES = [("", GYRO), ("", "$HEHDT,9.0,T"), ("", AIS), ("s:GP0001,n:7*00", checked("GPZDA,120000,,,,,"))]


@settings(deadline=None, derandomize=True, max_examples=100)
@given(
    st.lists(
        st.tuples(st.sampled_from(LINES), st.sampled_from(["", "\r\n", "\n", "\r", "\0", "\n\xff$\xfe"]))
    ),
    st.lists(st.integers(1, 90), min_size=1),
)
def test_whatever_the_cuts_and_the_line_ends(lines, cuts):
    lines = [*lines, (LINES[0], "")]
    stream = "".join(f"\\{tag}\\{text}{end}" if tag else text + end for (tag, text), end in lines)
    rest, sentences, found = stream.encode("latin-1"), Sentences(), []
    for cut in itertools.islice(itertools.cycle(cuts), len(rest)):
        found += sentences.feed("a", rest[:cut], 0)
        rest = rest[cut:]
    assert [(sentence.tag, sentence.text) for sentence in found] == [line for line, _ in lines]


def test_links_are_kept_apart_and_a_sentence_has_the_time_of_its_start():
    sentences = Sentences()
    assert sentences.feed("a", GYRO[:9].encode(), 1) + sentences.feed("b", AIS[:9].encode(), 2) == []
    assert sentences.feed("a", (GYRO[9:] + GYRO).encode(), 3) == [(GYRO, "a", 1, ""), (GYRO, "a", 3, "")]
    assert sentences.feed("b", AIS[9:].encode(), 4) == [Sentence(AIS, "b", 2)]


@pytest.mark.parametrize("start", [b"$HEHDT,", b"\\s:"])
def test_memory_is_bounded(start):
    sentences = Sentences()
    for link in map(str, range(2 * MAX_LINKS)):
        for data in start, *[b"1" * 400] * 5, start:
            assert not sentences.feed(link, data, 0)
    assert len(str(vars(sentences))) < 600 * MAX_LINKS
    assert sentences.feed("new", GYRO.encode(), 0)
