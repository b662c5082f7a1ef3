"""`literadar render`: one antenna turn as a picture."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click
import numpy as np
from PIL import Image, UnidentifiedImageError

from literadar.host.analysis.picture import Picture
from literadar.host.analysis.sources import MAX_SOURCES, Source, source_of
from literadar.host.analysis.targets import LatestTargets
from literadar.host.analysis.turn import Painter, Turn
from literadar.host.archive.limits import Span
from literadar.host.asterix.byte_order import ByteOrderGuess
from literadar.host.commands.options import Positive, byte_order_option, input_options, open_input
from literadar.host.display.ppi import UNITS, Tracked, draw_ppi
from literadar.host.files.unread import Unread
from literadar.host.messages import (
    Address,
    ByteOrder,
    Damage,
    Datagram,
    Message,
    Plot,
    Summary,
    Target,
    Video,
)
from literadar.host.recording import messages, read
from literadar.host.terminal import count, say

if TYPE_CHECKING:
    from literadar.host.station.findings import Findings

DEFAULT_SIZE = 1200

_MAX_BINS = 8192
_LEAST_RANGE_M = 100.0  # Of a picture of plots alone.
_FORMATS = {
    "": "PNG", ".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG", ".webp": "WEBP",
    ".gif": "GIF", ".bmp": "BMP", ".tif": "TIFF", ".tiff": "TIFF",
}  # fmt: skip


def render_capture(
    capture: Path,
    png: Path,
    *,
    tracks: Sequence[Tracked] = (),
    notes: Sequence[str] = (),
    plots: Sequence[Plot] = (),
) -> None:
    """Draw the last turn in a recording, with `plots` and `tracks` over it and `notes` under its title."""
    kind = _format_of(png)
    scene = _Scene(str(capture))
    scene.collect(read(capture, targets=True), one_turn=False)
    _save(scene.draw(DEFAULT_SIZE, "nm", tracks, notes, plots), png, kind)


class _Scene:
    """Follows the first wanted source that sends video, or if none does, the first that sends targets."""

    def __init__(self, name: str, wanted: str | None = None, byte_order: ByteOrder = "big") -> None:
        self.damaged = 0
        self.sources: set[Source] = set()
        self.unread = Unread()
        self.guess = ByteOrderGuess(byte_order)
        self._name = name
        self._wanted = wanted
        self._source: Source | None = None
        self._radar: Picture | None = None
        self._targets: dict[tuple[int, int, str], LatestTargets] = {}

    def collect(self, found: Iterable[Message | Damage], one_turn: bool) -> None:
        for item in found:
            if isinstance(item, Damage):
                self.damaged += 1
                say(f"{self._name}: {item}")
            elif not isinstance(item, Summary):
                source = source_of(item)
                if len(self.sources) < MAX_SOURCES:
                    self.sources.add(source)
                whole = (
                    self._add_video(source, item)
                    if isinstance(item, Video)
                    else self._add_target(source, item)
                )
                if whole and one_turn:
                    return

    def _is_wanted(self, source: Source) -> bool:
        return self._wanted is None or source.matches(self._wanted)

    def _add_video(self, source: Source, video: Video) -> bool:
        """Return whether a whole turn has come, as `_add_target` does."""
        if self._radar is None and self._is_wanted(source):
            self._source, self._radar = source, Picture(source)
        if self._radar is None or source != self._source:
            return False
        self._radar.add(video)
        self.guess.add(video)
        return self._radar.turn.rotation.travel >= 360

    def _add_target(self, source: Source, target: Target) -> bool:
        if self._source is None and self._is_wanted(source):
            self._source = source
        chosen = self._source is not None and self._source.site == source.site
        if source.site not in self._targets:
            if len(self._targets) >= MAX_SOURCES and not chosen:
                return False
            self._targets[source.site] = LatestTargets()
        targets = self._targets[source.site]
        targets.add(target, self._turn if chosen else None)
        return chosen and self._radar is None and targets.whole

    @property
    def _turn(self) -> Turn | None:
        return self._radar.turn if self._radar and self._radar.turn.latest else None

    @property
    def source(self) -> Source:
        if self._source and (self._turn or self._source.site in self._targets):
            return self._source
        if self.sources and self._source is None:
            raise click.ClickException(
                f"{self._name} has no source {self._wanted}, only {_names(self.sources)}"
            )
        nothing = f"no CAT 240 video was found in {self._name}, and no plots"
        raise click.ClickException("; ".join(filter(None, [nothing, self.unread.describe()])))

    def warnings(self) -> list[str]:
        """All that a person must know before trusting the picture."""
        lost = self._radar.sequence.lost if self._radar else 0
        empty = sum(not row for row in turn.rows) * 360 / len(turn.rows) if (turn := self._turn) else 0
        warnings = [
            (lost, f"{count(lost, 'message')} lost"),
            (self.damaged, f"Damage in {count(self.damaged, 'place')}"),
            (empty >= 0.5, f"No video over {empty:.0f}°"),
            (self.guess.hint, "The cells' byte order looks wrong"),
        ]
        return [text for applies, text in warnings if applies]

    def draw(
        self,
        size: int,
        unit: str,
        tracks: Sequence[Tracked] = (),
        notes: Sequence[str] = (),
        plots: Sequence[Plot] = (),
    ) -> Image.Image:
        source, turn = self.source, self._turn
        targets = self._targets.get(source.site)
        sent, reported = targets.latest(turn) if targets else ([], [])
        plots, tracks = plots or sent, tracks or reported

        title = [
            "ASTERIX CAT 240" if turn else "ASTERIX, without video",
            f"SAC {source.sac}  SIC {source.sic}",
        ]
        if turn:
            scale = turn.scale(_MAX_BINS)
            polar, range_m = Painter().paint(turn.rows, scale), scale.range_m
            if radials := turn.rotation.radials_a_turn:
                title.append(f"{radials:,} radials a turn")
        else:
            ranges = [plot.range_m for plot in plots] + [track.range_m or 0 for track in tracks]
            polar, range_m = np.zeros((1, 1), np.uint8), max(_LEAST_RANGE_M, 1.1 * max(ranges, default=0))
        if targets or plots:
            title.append(count(len(plots), "plot"))
        return draw_ppi(polar, range_m, size, unit, [*title, *notes], self.warnings(), plots, tracks)


def _names(sources: Iterable[Source]) -> str:
    return ", ".join(sorted(map(str, sources)))


def _format_of(path: Path) -> str:
    if kind := _FORMATS.get(path.suffix.lower()):
        return kind
    raise click.ClickException(
        f"cannot write a {path.suffix} file; end the name in {', '.join(filter(None, _FORMATS))}"
    )


def _may_replace(path: Path, kind: str) -> bool:
    if not path.is_file() or not path.stat().st_size:
        return True
    try:
        with Image.open(path, formats=[kind]):
            return True
    except (UnidentifiedImageError, Image.DecompressionBombError):
        return False


def _save(image: Image.Image, path: Path, kind: str) -> None:
    image.save(path, kind, **({"quality": 95, "subsampling": 0} if kind in ("JPEG", "WEBP") else {}))


def _watched(
    found: Iterable[Datagram | Damage], byte_order: ByteOrder, stack: contextlib.ExitStack
) -> tuple[Iterator[Datagram | Damage], "Findings"]:
    """The same datagrams, which a station sees on their way. It finishes when `stack` closes."""
    from literadar.host.commands.station_options import open_station  # The tracker is slow to import.
    from literadar.host.commands.tracker_options import TrackerOptions
    from literadar.host.station.findings import Findings

    # The picture states the damage, and the tracker's warnings name options that are not to be had here.
    station = stack.enter_context(open_station(TrackerOptions(), byte_order=byte_order, tell=lambda *_: None))
    station.parts.add("the findings", lambda: Findings(station))

    def passing() -> Iterator[Datagram | Damage]:
        for item in found:
            station.feed(item)
            yield item

    return passing(), station.parts.need(Findings)


@click.command()
@input_options
@byte_order_option
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    default="ppi.png",
    show_default=True,
    help="The picture to write. Its name gives the format: PNG, JPEG, WebP, GIF, BMP or TIFF.",
)
@click.option("--source", metavar="SAC/SIC|HOST[:PORT]", help="The radar to draw. Default: the first.")
@click.option(
    "--size", type=click.IntRange(300, 4000), default=DEFAULT_SIZE, show_default=True, help="Pixels."
)
@click.option(
    "--units", type=click.Choice(list(UNITS), case_sensitive=False), default="nm", help="Of the rings."
)
@click.option(
    "--tracks", is_flag=True, help="Find and track the ships in FILE, as `track` does, and draw them."
)
@click.option("--seconds", type=Positive(), help="Live: stop waiting for the turn after this long.")
@click.option("--force", is_flag=True, help="Overwrite the output even if it is no such picture.")
def render(
    file: Path | None,
    udp: Address | None,
    interface: str | None,
    port: int | None,
    span: Span,
    byte_order: ByteOrder,
    output: Path,
    source: str | None,
    size: int,
    units: str,
    tracks: bool,
    seconds: float | None,
    force: bool,
) -> None:
    """Draw one antenna turn as a picture.

    It draws the last turn in FILE, or without FILE the next turn from the network, with its plots and
    tracks. Loss and damage are stated in the picture, and damage makes the exit status 1.

    \b
    Examples:
      literadar render capture.pcap -o ppi.png
      literadar render --udp 239.192.2.40:8600 --units km
    """
    if tracks and not file:
        raise click.BadOptionUsage("tracks", "--tracks needs a FILE, for a track takes several turns")
    kind = _format_of(output)
    if not (force or _may_replace(output, kind)):
        raise click.ClickException(f"{output} exists and is not a {kind}; --force overwrites it")
    with (
        open_input(file, udp, interface, port, seconds, span, nmea=tracks) as stream,
        contextlib.ExitStack() as stack,
    ):
        scene = _Scene(stream.name, source, byte_order)
        found, findings = scene.unread.watch(stream.datagrams), None
        if tracks:
            found, findings = _watched(found, byte_order, stack)
        scene.collect(messages(found, targets=True, byte_order=byte_order), one_turn=file is None)
    followed, plots = (findings.tracks(scene.source), findings.plots(scene.source)) if findings else ([], [])
    notes = [count(len(followed), "track")] * tracks
    _save(scene.draw(size, units, followed, notes, plots), output, kind)

    say(". ".join([f"Drew {scene.source} in {output}", *scene.warnings()]) + ".")
    if scene.guess.hint:
        say(scene.guess.hint)
    if not source and (others := scene.sources - {scene.source}):
        say(f"--source chooses another: {_names(others)}")
    if scene.damaged:
        raise SystemExit(1)
