"""`literadar demo`."""

import signal
from pathlib import Path

import click

from literadar.host.commands.options import microseconds_option
from literadar.host.terminal import say
from literadar.sim.cli.options import FOLDER, scene_option, settings_option
from literadar.sim.launcher.lapse import TimeLapse
from literadar.sim.launcher.run import Run
from literadar.sim.model.build import Variant, build
from literadar.sim.model.simulation import Simulation
from literadar.sim.world.harbour import CELL_M, CLEAR_TURNS, TURN_S
from literadar.sim.world.scenes import Scene, read_scene


@click.command()
@scene_option
@click.option("--tracks", "with_tracks", is_flag=True, help="Play several turns, and track the ships.")
@click.option(
    "--turns",
    type=click.IntRange(1),
    metavar="N",
    help="Stop after N turns. Default: 1, with --tracks 12, and with --view never.",
)
@settings_option
@click.option("--view", is_flag=True, help="Show it live in a browser instead, until Ctrl-C.")
@click.option(
    "--port", type=click.IntRange(0, 65535), default=8240, show_default=True, help="Of --view's page."
)
@click.option("--panel", is_flag=True, help="With --view, offer the set-up panel for the simulated SoC.")
@click.option("--no-browser", is_flag=True, help="With --view, only print the page's address.")
@click.option(
    "--output-dir",
    type=FOLDER,
    default="build/demo",
    show_default=True,
    help="For capture.pcap, ppi.png and the harbour's land.geojson.",
)
@microseconds_option
def demo(
    scene: str,
    with_tracks: bool,
    turns: int | None,
    settings: tuple[str, ...],
    view: bool,
    port: int,
    panel: bool,
    no_browser: bool,
    output_dir: Path,
    microseconds: bool,
) -> None:
    """Run the simulated SoC for one turn of a harbour scene, and draw the CAT 240 that it sends.

    With --tracks the ships are under way, in a time-lapse. They are found in the video, with no chart and
    no threshold, and the picture has their tracks.

    \b
    Examples:
      literadar demo
      literadar demo --tracks
      literadar demo --tracks --view
      literadar demo --tracks --view --panel --set bearing_offset=5
    """
    # The web server and the tracker are slow to import.
    from literadar.sim.launcher import tracks
    from literadar.sim.launcher.demo import draw_turn, pace, show_live
    from literadar.sim.world.transponders import broadcasts

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if panel and not view:
        raise click.UsageError("--panel needs --view")
    if not (turns or view):
        turns = tracks.TURNS if with_tracks else 1
    needed, ais = tracks.SETTINGS * with_tracks, None
    if with_tracks and scene == "harbour":
        if turns and turns > CLEAR_TURNS:
            raise click.UsageError(f"the harbour's ships have room for {CLEAR_TURNS} turns, not {turns}")
        output_dir.mkdir(parents=True, exist_ok=True)
        passage = tracks.charted_passage(turns or CLEAR_TURNS, output_dir / "land.geojson")
        played = Scene(passage.video, CELL_M, TURN_S)
        ais = broadcasts(passage.voyages, tracks.POSITION, len(passage.video) * TURN_S)
    else:
        played = read_scene(scene, turns)
    tracking = tracks.tracking() if with_tracks else None

    with Simulation(build(Variant(), say)) as simulation:
        run = Run(simulation, show_console=False)
        signals = run.set_up(played if with_tracks else played.video, turns, None, [*needed, *settings])
        run.lapse = TimeLapse(signals, played) if with_tracks else None
        if ais:
            run.overhear(ais)
        rows, cells = played.video.shape[-2:]
        say(f"Playing {scene} at the SoC's pins: {rows:,} radials of {cells:,} cells a turn.")
        say(pace(run, signals))
        if view:
            show_live(run, signals, port, not no_browser, tracking, panel)
        else:
            draw_turn(run, signals, output_dir, microseconds, tracking)
