"""Times the measures beside MovingPandas on a file of reports, and checks that their distances agree.

python crates/python/bench_measures.py ais-virginia.csv
"""

import sys
import tempfile
from datetime import timedelta
from pathlib import Path

import movingpandas as mpd
from bench import seconds

import sest

GAP, DWELL, RADIUS = timedelta(minutes=20), timedelta(minutes=10), 100
# The ellipsoid's distances differ from the sphere's by no more than this share.
SPHERE_ERROR = 0.0057


def compare_distances(ships: sest.Collection, tracks: mpd.TrajectoryCollection) -> None:
    """`ships` has no max gap, as `tracks` have none."""
    own = {row["id"]: row["distance"] for row in ships.travel()}
    errors = [abs(own[track.id] / length - 1) for track in tracks if (length := track.get_length()) > 0]
    print(f"The distances of {len(errors)} objects differ by at most {max(errors):.2%}")
    if max(errors) > SPHERE_ERROR:
        raise SystemExit("That is more than the sphere's error")


def main(file: str) -> None:
    """Each side has its data loaded before it is timed."""
    with tempfile.TemporaryDirectory() as folder, sest.open(Path(folder, "ships.sest")) as database:
        database.load(file, keep=[], hold=0)
        tracks = (ships := database.collection()).reports().to_movingpandas()
        compare_distances(ships, tracks)
        database.compact(max_gap=GAP)
        rule = {"max_diameter": 2 * RADIUS, "min_duration": DWELL}
        pairs = {
            "`stops`": (
                lambda: ships.stops(RADIUS, DWELL),
                lambda: mpd.TrajectoryStopDetector(tracks).get_stop_time_ranges(**rule),
            ),
            "`trips` between stops": (
                lambda: ships.trips(RADIUS, DWELL),
                lambda: mpd.StopSplitter(tracks).split(**rule),
            ),
            "`trips` between gaps": (lambda: ships.trips(), lambda: mpd.ObservationGapSplitter(tracks).split(gap=GAP)),
        }
        print("| Milliseconds | SEST | MovingPandas | Ratio |\n|---|--:|--:|--:|")
        for name, (own, other) in pairs.items():
            ours, theirs = seconds(own, 21), seconds(other, 1)
            print(f"| {name} | {ours * 1e3:.1f} | {theirs * 1e3:,.0f} | {theirs / ours:,.0f} |")


if __name__ == "__main__":
    main(sys.argv[1])
