"""The race between layouts: `heats` thin out the field, and `evolution` breeds the survivors."""

from collections.abc import Sequence

from hybrid_lrp.heuristics.lrp.candidate import Candidate
from hybrid_lrp.heuristics.lrp.race.evolution import Evolution
from hybrid_lrp.heuristics.lrp.race.heats import run_heats
from hybrid_lrp.heuristics.lrp.race.track import Track


def race(track: Track, starts: Sequence[Candidate] = ()) -> Candidate | None:
    """The best feasible candidate found within the track's budget."""
    with track.crew:
        Evolution(track, run_heats(track, starts)).run()
    return track.best
