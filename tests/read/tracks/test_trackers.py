import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from cass.read import load_tracks

STEPS = np.random.default_rng(0).normal(size=(6, 5, 2))
POINTS = (np.random.default_rng(1).uniform(50, 500, (6, 1, 2)) + STEPS.cumsum(axis=1)).round(2)
SEEN = np.ones((6, 5), bool)
SEEN[1, :2] = SEEN[4, 3] = False
EXPECTED = np.where(SEEN[..., None], POINTS, np.nan)
SIGHTINGS = [(p, f, *POINTS[p, f]) for f in range(5) for p in range(6) if SEEN[p, f]]


@pytest.mark.parametrize("end", ["0.9,-1,-1,-1", "1,1,0.5", "1,1,0", "1"])
@pytest.mark.parametrize("delimiter", [",", " "])
def test_mot_boxes_become_centres(save, end, delimiter):
    rows = "".join(f"{f + 1},{p + 1},{x - 4},{y - 6},8,12,{end}\n" for p, f, x, y in SIGHTINGS)
    np.testing.assert_allclose(load_tracks(save(rows.replace(",", delimiter))).data, EXPECTED)


def test_mot_ground_truth_marks_hidden_and_ignored_boxes(save):
    rows = "1,1,0,0,2,2,1,1,1\n2,1,1,1,2,2,1,1,0\n1,2,5,5,2,2,0,7,1\n"
    np.testing.assert_array_equal(load_tracks(save(rows)).data, [[[1, 1], [np.nan, np.nan]]])


@pytest.mark.parametrize("confidence", [0.9, 1])
def test_boxmot_ends_in_the_number_of_a_detection_which_is_no_visibility(save, confidence):
    rows = (f"{f + 1},{p + 1},{x},{y},0,0,{confidence},0,{p}\n" for p, f, x, y in SIGHTINGS)
    np.testing.assert_allclose(load_tracks(save("".join(rows))).data, EXPECTED)


@pytest.mark.parametrize(("seen", "n_tracks"), [(1, 1), (0.8, 2)], ids=["truth", "result"])
def test_in_truth_of_ten_columns_a_confidence_of_0_means_ignored(save, seen, n_tracks):
    rows = f"1,1,0,0,2,2,{seen},-1,-1,-1\n1,2,5,5,2,2,0,-1,-1,-1\n"
    assert len(load_tracks(save(rows)).data) == n_tracks


def test_mot_detections_are_refused(save):
    with pytest.raises(ValueError, match="detections, but none of them belongs to a track"):
        load_tracks(save("1,-1,5,5,2,2,0.9,-1,-1,-1\n1,-1,9,5,2,2,0.8,-1,-1,-1\n"))


def poses(values, **levels):
    columns = pd.MultiIndex.from_product([["net"], *levels.values()], names=["scorer", *levels])
    return pd.DataFrame(values.transpose(1, 0, 2).reshape(5, -1), columns=columns)


def test_deeplabcut_with_likelihoods_and_several_animals(save):
    values = np.dstack([POINTS, np.where(SEEN, 0.99, 0.1)])
    frame = poses(
        values, individuals=["a", "b"], bodyparts=list("uvw"), coords=["x", "y", "likelihood"]
    )
    dataset = load_tracks(save(frame.to_csv()), truth="individuals")
    np.testing.assert_array_equal(dataset.data, EXPECTED)
    assert dataset.sample_names[:2] == ["a u", "a v"]
    assert dataset.truth.tolist() == list("aaabbb")


def test_deeplabcut_in_three_dimensions_says_that_z_is_left_out(save):
    frame = poses(np.dstack([POINTS, SEEN]), bodyparts=list("uvwxyz"), coords=list("xyz"))
    dataset = load_tracks(save(frame.to_csv()))
    np.testing.assert_array_equal(dataset.data, POINTS)
    assert "ignored: `z`" in dataset.description


@pytest.mark.parametrize("layout", ["table", "fixed"])
def test_deeplabcuts_hdf5_is_told_what_to_export(tmp_path, layout):
    frame = poses(POINTS, bodyparts=list("uvwxyz"), coords=["x", "y"])
    frame.to_hdf(tmp_path / "a.h5", key="df_with_missing", format=layout)
    with pytest.raises(ValueError, match=r"DeepLabCut.*read_hdf\('a\.h5'\)\.to_csv"):
        load_tracks(tmp_path / "a.h5")


def test_deeplabcut_frames_labelled_by_hand(save):
    frame = poses(EXPECTED, bodyparts=list("uvwxyz"), coords=["x", "y"])
    lines = frame.to_csv().splitlines()
    lines[:3] = [line.replace(",", ",,,", 1) for line in lines[:3]]
    lines[3:] = [f"labeled-data,film,img{line.replace(',', '.png,', 1)}" for line in lines[3:]]
    np.testing.assert_array_equal(load_tracks(save("\n".join(lines))).data, EXPECTED)


TRACKMATE = """LABEL,ID,TRACK_ID,QUALITY,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME,RADIUS
Label,Spot ID,Track ID,Quality,X,Y,Z,T,Frame,R
Label,Spot ID,Track ID,Quality,X,Y,Z,T,Frame,R
,,,(quality),(micron),(micron),(micron),(sec),,
""" + "".join(f"ID{p}{f},{p}{f},{p},9.5,{x},{y},0,{f / 2},{f},1\n" for p, f, x, y in SIGHTINGS)


@pytest.mark.parametrize("no_track", ["", "None"])
def test_trackmate_spots_in_no_track_are_counted(save, no_track):
    dataset = load_tracks(save(f"{TRACKMATE}ID99,99,{no_track},1,5,6,0,0,0,1\n"))
    np.testing.assert_array_equal(dataset.data, EXPECTED)
    assert "skipped 1 spot in no track" in dataset.description


def test_a_trackmate_track_is_unseen_where_it_has_divided(save):
    dataset = load_tracks(save(f"{TRACKMATE}ID99,99,0,1,5,6,0,2,4,1\n"))
    assert np.isnan(dataset.data[0, :, 0]).tolist() == [False] * 4 + [True]


def test_a_column_of_visibility(save):
    content = "track,frame,x,y,visible\n1,0,5,6,True\n1,1,0,0,False\n"
    np.testing.assert_array_equal(load_tracks(save(content)).data, [[[5, 6], [np.nan, np.nan]]])


LOGITS = np.where(SEEN, -4.5, 3.5)
ARRAYS = {
    "CoTracker": {"pred_tracks": POINTS.swapaxes(0, 1)[None], "pred_visibility": SEEN.T[None]},
    "frames first": {"a": POINTS.swapaxes(0, 1), "vis": SEEN.T[..., None] * 0.9},
    "TAPIR": {"tracks": POINTS[None], "occlusion": LOGITS[None], "expected_dist": LOGITS[None]},
    "TAP-Vid": {"points": POINTS, "occluded": ~SEEN, "query_points": np.ones((6, 3))},
    "zeros": {"tracks": POINTS * SEEN[..., None], "visibility": SEEN},
    "third value": {"a": np.dstack([POINTS, SEEN])},
}


@pytest.mark.parametrize("arrays", ARRAYS.values(), ids=ARRAYS)
def test_arrays_of_point_trackers(tmp_path, arrays):
    np.savez(tmp_path / "a.npz", **arrays)
    np.testing.assert_array_equal(load_tracks(tmp_path / "a.npz").data, EXPECTED)


def test_a_batch_whose_axes_nothing_tells_needs_an_option(tmp_path):
    np.save(tmp_path / "a.npy", np.random.default_rng(0).random((1, 7, 9, 2)))
    with pytest.raises(ValueError, match="--transpose or --no-transpose"):
        load_tracks(tmp_path / "a.npy")
    assert load_tracks(tmp_path / "a.npy", transpose=True).data.shape == (9, 7, 2)
    assert load_tracks(tmp_path / "a.npy", transpose=False).data.shape == (7, 9, 2)


def test_the_structure_of_kt3dmoseg(tmp_path):
    y = np.dstack([POINTS, np.ones((6, 5))]).transpose(2, 0, 1)
    fields = {"yAll": np.ones((3, 9, 5)), "visibleAll": np.ones((9, 5)), "GtLabel": [1, 2] * 3}
    savemat(tmp_path / "a.mat", {"Data": {"ySparse": y, "visibleSparse": SEEN, **fields}})
    dataset = load_tracks(tmp_path / "a.mat", truth="GtLabel")
    np.testing.assert_array_equal(dataset.data, EXPECTED)
    assert dataset.truth.tolist() == [1, 2] * 3
