"""The time-lapse: a turn of milliseconds stands for the scene's true one."""

from literadar.cores.asterix.time_of_day import TICKS_A_DAY, TICKS_A_SECOND
from literadar.sim.model.build import TIME_OF_DAY
from literadar.sim.model.simulation import Simulation
from literadar.sim.world.harbour import TURN_S
from literadar.sim.world.scenes import Scene
from literadar.sim.world.signals import Signals


def turn_ns(scene: Signals) -> float:
    """How long a turn lasts at the pins."""
    assert scene.repeat_ns
    return scene.repeat_ns / len(scene.heading_ns)


class TimeLapse:
    """Winds the chip's time of day forward, so that the gateware stamps its plots with the scene's time.

    `scene` is what is played at the pins, and `truth` what it was made from. A turn lasts `TURN_S` unless
    that says otherwise.
    """

    def __init__(self, scene: Signals, truth: Scene | None = None) -> None:
        self._turn_ns = turn_ns(scene)
        self._cell_m, self._turn_s = (truth.cell_m, truth.turn_s) if truth else (None, None)
        self._factor = max((self._turn_s or TURN_S) * 1e9 / self._turn_ns, 1)
        self._wound = 0
        self.tick_ns = round(1e9 / TICKS_A_SECOND / self._factor)
        self.title = f"Time-lapse of {self._factor:,.0f} to 1"

    def __str__(self) -> str:
        return (
            f"{self.title}: the chip takes {self._turn_ns / 1e6:,.1f} ms for a turn, "
            f"which its clock counts as {self.scene_ns(self._turn_ns) / 1e9:.4g} s. {self._verdict}"
        )

    @property
    def _verdict(self) -> str:
        if lacking := [
            key for key, value in (("cell_m", self._cell_m), ("turn_s", self._turn_s)) if not value
        ]:
            figures = "Speeds" if self._cell_m else "Ranges and speeds"
            return f"{figures} may not be true, for the scene gives no {' and no '.join(lacking)}."
        if self._turn_ns > (self._turn_s or 0) * 1e9:
            return (
                f"Speeds read too low, for the scene's turn of {self._turn_s:g} s cannot be played so fast."
            )
        return "Speeds are the scene's true ones."

    def scene_ns(self, time_ns: float) -> int:
        return round(time_ns * self._factor)

    def wind(self, simulation: Simulation) -> None:
        """Call it every `tick_ns`. It only adds, so a time that was set is kept."""
        due = (self.scene_ns(simulation.now_ns) - simulation.now_ns) * TICKS_A_SECOND // 10**9
        if due > self._wound:
            simulation.poke(TIME_OF_DAY, (simulation.peek(TIME_OF_DAY) + due - self._wound) % TICKS_A_DAY)
            self._wound = due
