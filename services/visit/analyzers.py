"""The technician's own analyzer: choosing it, and holding its one link."""

from abc import abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...analysis.errors import OrsatError
from ...analysis.fuels.fuel import Fuel
from ...analysis.messages import msg
from ...config.analyzer import AnalyzerSettings
from ...config.profile import Profile
from ...config.profile_file import load_profile, shipped_profiles
from ...config.table import validate
from ...inspection.rules.pack_tables import Load
from .documents import AnalyzerConnection
from .feeds import Feed, PolledFeed

if TYPE_CHECKING:
    from .learning import BackgroundLesson

LEARNT_FOLDER = "profiles"


class DemoFeed(Feed):
    """A simulated burner. It has an air screw for each load, from 0 to 100."""

    quantities = ("o2_pct", "co_ppm", "flue_temp_c", "air_temp_c", "draught_pa")
    load: Load
    screws: dict[Load, int]

    @abstractmethod
    def turn(self, load: Load | None, screw: int | None) -> None: ...

    @abstractmethod
    def skip(self, seconds: int) -> None:
        """Let that much time pass at once."""


class OwnAnalyzer:
    """Its methods are called from one thread at a time."""

    def __init__(self, folder: Path, demo: Callable[[Fuel], DemoFeed] | None = None) -> None:
        self.folder, self.demo = folder, demo
        self.lesson: BackgroundLesson | None = None
        self._feed: Feed | None = None
        self._feeds: object = None  # what the open feed was made for

    def profiles(self) -> dict[str, Profile]:
        """Those that were learnt here, and the shipped ones that tell the O2 as they are."""
        learnt = {name: load_profile(name, self.folder) for name in self._learnt()}
        shipped = {name: load_profile(name, self.folder) for name in shipped_profiles()}
        usable = {
            name: profile
            for name, profile in shipped.items()
            if "o2_pct" in profile.channels or not profile.needs_channels
        }
        order = sorted(
            usable, key=lambda name: (name.startswith("sim-"), usable[name].title.lower())
        )
        return learnt | {name: usable[name] for name in order}

    def _learnt(self) -> list[str]:
        files = sorted((self.folder / LEARNT_FOLDER).glob("*.toml"))
        return [f"{LEARNT_FOLDER}/{file.name}" for file in files]

    def settings(self, connection: AnalyzerConnection | None) -> AnalyzerSettings:
        if connection is None:
            raise OrsatError(msg("no analyzer has been chosen"))
        if connection.profile not in (*shipped_profiles(), *self._learnt()):
            raise OrsatError(msg("choose the analyzer from the list"))
        table: dict[str, Any] = connection.model_dump(exclude_none=True)
        return validate(AnalyzerSettings, table | {"boiler": "boiler"}, self.folder / "analyzer")

    def feed(self, connection: AnalyzerConnection | None, boiler: str, fuel: Fuel) -> Feed:
        """Another boiler starts afresh, so that it is never given the last one's readings."""
        wanted = connection, boiler, fuel.name
        if self._feed is None or self._feeds != wanted:
            self.release()
            self._feed = self.demo(fuel) if self.demo else PolledFeed(self.settings(connection))
            self._feeds = wanted
        return self._feed

    def release(self) -> None:
        """Let go of the port, which only one user can have."""
        if self._feed:
            self._feed.close()
        if self.lesson:
            self.lesson.stop()
        self._feed = self.lesson = None
