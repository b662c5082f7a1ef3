"""What a recording's folder keeps, and what is read back from it."""

import contextlib
import functools
import random
import shutil
import subprocess
import time
from dataclasses import replace
from types import SimpleNamespace

import pytest

from literadar.host import recording
from literadar.host.archive import stretch
from literadar.host.archive.folder import DiskFull
from literadar.host.archive.limits import NOTHING, NS, Keep, Span, parse_time
from literadar.host.archive.records import encode, is_video
from literadar.host.errors import UserError
from literadar.host.messages import Damage, Datagram
from tests.host import build
from tests.host.analysis.test_batches import radials, received
from tests.host.archive.traffic import (
    START_NS,
    facts,
    opened,
    read,
    recorded,
    size_of,
    synced_sizes,
    traffic,
    write,
)
from tests.host.build_targets import plot

HOUR_NS = 3600 * NS

minute = functools.cache(lambda: traffic(60))


def files(path, series):
    return sorted(path.glob(f"*-{series}-*.pcap"))


def of_video(found, wanted=True):
    return [each for each in found if is_video(each[-1]) == wanted]


def test_all_comes_back_in_order_across_files_and_midnight(tmp_path):
    recorded(tmp_path, minute(), "1MB,90s")
    assert len(files(tmp_path, "video")) > 8 and len(files(tmp_path, "data")) > 8
    assert read(tmp_path) == facts(minute())
    batches = recording.batches(tmp_path, targets=True, nmea=True)
    assert facts(each for batch in batches for each in batch) == facts(minute())
    assert stretch.extent(tmp_path) == Span(START_NS, minute()[-1].time_ns)


def test_any_stretch_is_exact_and_only_its_files_are_opened(tmp_path, monkeypatch):
    recorded(tmp_path, minute(), "1MB")
    names, real, generator = [], stretch.read_segment, random.Random(1)
    monkeypatch.setattr(
        stretch, "read_segment", lambda path, last: names.append(path.name) or real(path, last)
    )
    for first in generator.sample(range(len(minute()) - 40), 25):
        wanted = minute()[first : first + 40]
        names.clear()
        assert read(tmp_path, span=Span(wanted[0].time_ns, wanted[-1].time_ns)) == facts(wanted)
        assert len(names) <= 3


def test_a_socket_s_batch_is_written_as_its_datagrams_would_be():
    for extra in ([plot(1), b"", b"\xf0"], [build.video([1] * 3000)]):
        (batch,) = received([*radials(3), *extra, *radials(2)], second_sender={2, 5})
        together, singly = encode(batch), encode(list(batch))
        assert {key: each.view for key, each in together.items()} == {
            key: each.view for key, each in singly.items()
        }
        assert together["video"].edges.tolist() == singly["video"].edges.tolist()


def test_a_datagram_is_video_only_if_it_holds_nothing_else():
    video = build.video()
    assert is_video(video) and is_video(video * 2) and is_video(video + bytes(3))
    assert not any(map(is_video, [b"", video + plot(1), plot(1) + video, build.summary(b"hi")]))


@pytest.mark.skipif(not shutil.which("tshark"), reason="needs Wireshark")
def test_wireshark_opens_the_files(tmp_path):
    recorded(tmp_path, minute()[:23])
    fields = ["-T", "fields", "-e", "frame.time_epoch", "-e", "udp.payload", "-e", "_ws.malformed"]
    subprocess.run(["mergecap", "-w", tmp_path / "both", *tmp_path.glob("*.pcap")], check=True)
    lines = subprocess.check_output(
        ["tshark", "-n", "-r", tmp_path / "both", *fields], text=True
    ).splitlines()
    assert [line.split() for line in lines] == [
        [f"{each.time_ns // NS}.{each.time_ns % NS:09}", each.payload.hex()] for each in minute()[:23]
    ]


def test_it_never_exceeds_its_size_and_keeps_the_plots_of_its_video(tmp_path):
    for start in range(0, len(minute()), 300):  # Across restarts too.
        with opened(tmp_path, "200kB") as folder:
            for at in range(start, min(start + 300, len(minute())), 50):
                write(folder, minute()[at : at + 50])
                assert size_of(tmp_path) == folder.size <= 200_000
    assert size_of(tmp_path) > 180_000
    since_ns = of_video(read(tmp_path))[0][0]
    assert read(tmp_path, span=Span(since_ns)) == facts(each for each in minute() if each.time_ns >= since_ns)


def test_video_is_kept_for_less_long_and_all_grows_old_in_silence(tmp_path):
    end_ns = minute()[-1].time_ns
    with opened(tmp_path, "40s", "16s") as folder:
        write(folder, minute())
        found = read(tmp_path)
        assert 15 * NS <= end_ns - of_video(found)[0][0] <= 16 * NS
        assert 36 * NS <= end_ns - found[0][0] <= 40 * NS
        folder.tend(end_ns + 41 * NS)
    assert size_of(tmp_path) == 0


def test_video_is_left_out_or_has_a_size_of_its_own(tmp_path):
    assert read(recorded(tmp_path, minute(), video="none")) == of_video(facts(minute()), False)
    recorded(tmp_path, traffic(30, START_NS + 60 * NS), video="100kB")
    assert 90_000 < size_of(tmp_path, "video") <= 100_000 and read(tmp_path)[0][0] < START_NS + NS


def test_only_its_own_files_are_deleted(tmp_path):
    (other := tmp_path / "other").mkdir()
    (ours := tmp_path / "ours").mkdir()
    recorded(other, minute()[:100])
    recorded(ours, minute()[:100])
    first = files(ours, "video")[0]
    theirs = [shutil.copy(each, ours) for each in other.glob("*.pcap")]
    theirs += [
        shutil.copy(first, ours / name) for name in ("harbour.pcap", f"{first.name}.bak", f"x{first.name}")
    ]
    recorded(ours, minute()[100:], "100kB,5s")
    assert not first.exists()
    assert {str(each) for each in theirs} <= {str(each) for each in ours.iterdir()}


def test_a_clock_that_is_set_back_costs_the_oldest_files_and_not_the_newest(tmp_path):
    later = traffic(10, START_NS - 3600 * NS)
    recorded(tmp_path, minute()[:400] + later, "150kB")
    assert read(tmp_path, span=Span(0, START_NS - NS)) == facts(later)


def hours(first, count, leap_ns=0):
    """A second of traffic in each ten minutes."""
    starts = range(START_NS + first * HOUR_NS, START_NS + (first + count) * HOUR_NS, 600 * NS)
    return [each for start_ns in starts for each in traffic(1, start_ns + leap_ns, cells=4)]


@pytest.mark.parametrize("restart", [False, True], ids=["while it runs", "at boot"])
@pytest.mark.parametrize("leap_h", [2, 400_000, -400_000])
def test_a_clock_that_leaps_makes_no_file_older(tmp_path, leap_h, restart):
    before, after, last = hours(0, 3), hours(3, 1, leap_h * HOUR_NS), hours(4, 2, leap_h * HOUR_NS)
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(opened(tmp_path, "4h"))
        for some in before, after, last:
            if restart:
                stack.close()
                folder = stack.enter_context(opened(tmp_path, "4h"))
            folder.tend(some[0].time_ns)
            write(folder, some, batch=23)
            if some is after:
                assert sorted(read(tmp_path)) == sorted(facts(before + after))
                assert folder.spared == (leap_h > 0)
    assert sorted(read(tmp_path)) == sorted(facts(before[11 * 23 :] + after + last))


def test_a_clock_that_is_put_right_again_has_cost_nothing(tmp_path):
    recorded(tmp_path, hours(0, 3), "4h")
    with opened(tmp_path, "4h") as folder:
        folder.tend(START_NS + 9000 * HOUR_NS)
        assert folder.spared
        folder.tend(START_NS + 3 * HOUR_NS)
        assert not folder.spared and read(tmp_path) == facts(hours(0, 3))


def test_a_short_stop_and_a_long_silence_count_in_full(tmp_path):
    recorded(tmp_path, hours(0, 1), "4h")
    with opened(tmp_path, "4h") as folder:
        for minutes in range(105, 276, 10):
            folder.tend(START_NS + minutes * 60 * NS)
        assert not folder.spared and read(tmp_path) == facts(hours(0, 1)[4 * 23 :])


def test_every_file_is_synced_whole_and_so_is_its_name(tmp_path, monkeypatch):
    synced = synced_sizes(monkeypatch)
    recorded(tmp_path, minute()[:400], "1MB")
    sizes = {each.stat().st_ino: each.stat().st_size for each in tmp_path.glob("*.pcap")}
    assert len(sizes) > 3 and sizes.items() <= synced.items() and tmp_path.stat().st_ino in synced


def test_links_that_are_seconds_apart_share_a_file(tmp_path):
    mixed = [replace(each, time_ns=each.time_ns + 9 * NS * each.nmea) for each in minute()]
    recorded(tmp_path, mixed)
    assert len(files(tmp_path, "data")) == 1 and sorted(read(tmp_path)) == sorted(facts(mixed))


def test_the_free_disk_counts(tmp_path, monkeypatch):
    others = 9_300_000
    usage = lambda path: SimpleNamespace(total=10_000_000, free=10_000_000 - others - size_of(path))  # noqa: E731
    monkeypatch.setattr(shutil, "disk_usage", usage)
    with opened(tmp_path, "50GB") as folder:
        write(folder, minute())
        assert 160_000 < (size := size_of(tmp_path)) <= 200_000 and folder.cramped
        others += 290_000
        with pytest.raises(DiskFull):
            write(folder, traffic(1, START_NS + 60 * NS))
    assert size_of(tmp_path) == size  # For deleting all of it would not have helped.


@pytest.mark.parametrize("tail", [b"", bytes(5000)], ids=["a kill", "a power cut"])
def test_a_file_that_was_cut_anywhere_is_mended(tmp_path, tail):
    first, second = traffic(1, cells=4), traffic(1, START_NS + NS, cells=4)
    record_bytes = 58 + len(first[0].payload)
    for cut in (0, 10, 24, 30, 24 + record_bytes, 30 + record_bytes, 23 + 2 * record_bytes):
        if tail and cut % record_bytes != 24:
            continue
        (path := tmp_path / str(cut)).mkdir()
        (file,) = files(recorded(path, first), "video")
        file.write_bytes(file.read_bytes()[:cut] + tail)
        whole = of_video(facts(first))[: max(cut - 24, 0) // record_bytes]
        assert tail or of_video(read(path)) == whole
        assert of_video(read(recorded(path, second))) == whole + of_video(facts(second))
        assert not any(isinstance(each, Damage) for file in files(path, "video") for each in read(file))


def test_damage_is_named_and_the_rest_is_read(tmp_path):
    recorded(tmp_path, minute(), "1MB")
    torn, headless, scratched, gone = files(tmp_path, "video")[2:6]
    torn.write_bytes(torn.read_bytes()[:-9])
    headless.write_bytes(b"?" + headless.read_bytes()[1:])
    scratched.write_bytes(scratched.read_bytes()[:24] + bytes(16) + scratched.read_bytes()[40:])
    gone.unlink()
    gone.symlink_to("nowhere")
    found = read(tmp_path)
    places = [each.place.split(",")[0] for each in found if isinstance(each, Damage)]
    assert places == [each.name for each in (torn, headless, scratched, gone)]
    assert found[-300:] == facts(minute()[-300:])


def test_what_a_file_may_hold_can_be_recorded(tmp_path):
    odd = [Datagram(plot(1), time_ns=-5), Datagram(plot(2), None, 7, ("::1", 5), ("::1", 8600), missing=3)]
    found = list(recording.datagrams(recorded(tmp_path, odd), targets=True))
    assert [(each.payload, each.missing, each.sender[0]) for each in found] == [
        (plot(1), 0, "0.0.0.0"),
        (plot(2), 3, "0.0.0.0"),
    ]


def test_two_recorders_cannot_share_a_folder(tmp_path):
    with opened(tmp_path), pytest.raises(OSError, match="another station"):
        opened(tmp_path)


def test_limits():
    assert Keep.parse("50GB") == Keep(size=50 * 10**9) and Keep.parse(" 1.5 gib") == Keep(size=3 << 29)
    assert Keep.parse("14d, 2TB") == Keep(2 * 10**12, 14 * 86_400 * NS)
    assert Keep.parse("none") == Keep.parse("0s") == NOTHING
    for wrong in ("50", "6m", "-1d", "1kB", "", "1e9GB", "nan d"):
        with pytest.raises(UserError, match=repr(wrong)):
            Keep.parse(wrong)


def test_times():
    for text in ("2024-03-01T23:59:50", "2024-03-02 01:59:50+02:00", "20240301T235950.000Z", "1709337590"):
        assert parse_time(text) == START_NS
    assert parse_time("1709337590.25") == START_NS + NS // 4
    before_ns = time.time_ns()
    assert before_ns <= parse_time("10min") + 600 * NS <= time.time_ns()
    with pytest.raises(UserError, match="no time such as"):
        parse_time("14:30")
