"""`cass motion`"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import cass
from cass.cli import options
from cass.cli.outputs import check_outputs, write_outputs
from cass.cli.results import columns_of, evidence_writers
from cass.cli.summaries import add_clustering, add_input
from cass.cli.terminal import Summary
from cass.runtime.extras import require
from cass.video.kinds import is_film

if TYPE_CHECKING:
    from cass.read import Dataset
    from cass.runtime.arrays import Array
    from cass.video.film import Film

_OWN = options.Group(
    options.option("--save-tracks", type=options.FILE,
                   help="Write the tracks, for `cass motion` to read: .csv, .tsv or .xlsx."),
    options.option("--views", metavar="NAMES", default="auto",
                   help="The views that vote, with commas: linear, affine, homography, epipolar."),
)  # fmt: skip

_TRACK_TABLES = (".csv", ".tsv", ".xlsx")


@options.command(
    *(options.SOURCE, options.COUNT, options.TRUTH, options.OUTPUT),
    *(options.EVIDENCE, _OWN, options.RUN, options.READING),
)
def motion(
    file: str, n_clusters: Any, truth: str | None, views: str, save_tracks: Path | None, seed: int,
    n_jobs: int, as_json: bool, **_: Any,
) -> None:  # fmt: skip
    """Sort the points of a film, or tracked points, by the rigid motion that they follow.

    FILE is a film, a folder of frames, or tracks in pixels: a table with the columns track, frame,
    x and y, a points x frames x 2 array, or a tracker's output. The background is a motion too.
    In a film with cuts, -k counts the motions of each shot.
    """
    summary, path = Summary(as_json), Path(file).expanduser()
    if save_tracks and save_tracks.suffix.lower() not in _TRACK_TABLES:
        raise click.UsageError("--save-tracks needs a .csv, .tsv or .xlsx file.")
    check_outputs()
    if is_film(path):
        film = _track(summary, path, truth)
        names = [str(track) for track in range(len(film.sightings))]
        dataset = cass.Dataset(film.sightings, sample_names=names, description=film.description)
        columns, stills = _first_sightings(film), film.stills
    else:
        dataset = cass.load_tracks(file, truth=truth, **options.READING.given())
        columns, stills = {}, []
    add_input(summary, dataset)
    named = [name.strip() for name in views.split(",")]
    model = cass.MotionSegmentation(n_clusters, views=named, n_jobs=n_jobs, random_state=seed)
    with summary.working("clustering"):
        model.fit(dataset.data)
    with summary.working("describing"):
        add_clustering(summary, dataset, model)
    nothing: list[list[str]] = [[]] * model.n_clusters_  # Tracks have no features to name.
    summary.values.update(cuts=model._cuts, distinctive=nothing, distinctive_effects=nothing)
    writers = evidence_writers(summary, dataset, model, stills=stills)
    writers["save_tracks"] = lambda path: _write_tracks(path, dataset)
    write_outputs(summary, dataset, columns_of(model) | columns, writers=writers)
    summary.show()


def _track(summary: Summary, path: Path, truth: str | None) -> "Film":
    for name in [*options.READING.given(), *(["truth"] if truth else [])]:
        raise click.UsageError(f"--{name} applies to a file of tracks, not to a film.")
    require("cv2", extra="video", feature="Tracking a film")
    from cass.video.film import track_film

    with summary.working("tracking"):
        return track_film(path)


def _first_sightings(film: "Film") -> "dict[str, Array]":
    firsts = film.sightings.firsts()
    x, y = film.sightings.points[firsts].T
    return {"frame": film.sightings.frames[firsts], "x": x, "y": y}


def _write_tracks(path: Path, dataset: "Dataset") -> None:
    import numpy as np

    from cass.motion.sightings import Sightings
    from cass.write import write_table

    seen = dataset.data
    if not isinstance(seen, Sightings):
        seen = Sightings.from_array(seen)
    names = np.array(dataset.sample_names or range(len(seen)))
    x, y = seen.points.T
    write_table(path, {"track": names[seen.tracks], "frame": seen.frames, "x": x, "y": y})
