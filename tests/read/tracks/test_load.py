import numpy as np
import pytest
from scipy.io import savemat

from cass.read import load_tracks

POINTS = np.arange(40.0).reshape(4, 5, 2)
ROWS = "10,7,5.5,6\n2,5,1,2\n10,9,7,8\n2,7,3,4\n"
GAP = [np.nan, np.nan]
EXPECTED = [[[1, 2], [3, 4], GAP], [GAP, [5.5, 6], [7, 8]]]


@pytest.mark.parametrize("n_frames", [2, 5])
def test_hopkins_file_with_a_mask(tmp_path, n_frames):
    expected = POINTS[:, :n_frames].copy()
    y = np.concatenate([expected.transpose(2, 0, 1), np.ones((1, 4, n_frames))])
    mask = np.ones((4, n_frames))
    mask[2, 1], expected[2, 1] = 0, np.nan
    savemat(tmp_path / "a.mat", {"x": y / 9, "y": y, "m": mask, "s": [[1.0], [1], [2], [2]]})
    dataset = load_tracks(tmp_path / "a.mat", truth="s")
    np.testing.assert_array_equal(dataset.data, expected)
    assert dataset.truth.tolist() == [1, 1, 2, 2]


@pytest.mark.parametrize("n_points", [2, 3, 4])
def test_plain_array(tmp_path, n_points):
    np.save(tmp_path / "a.npy", POINTS[:n_points])
    np.testing.assert_array_equal(load_tracks(tmp_path / "a.npy").data, POINTS[:n_points])


def test_arrays_that_are_no_tracks_or_several(tmp_path):
    np.save(tmp_path / "a.npy", np.ones((4, 5)))
    with pytest.raises(ValueError, match="4 × 5, but tracks are points × frames × 2"):
        load_tracks(tmp_path / "a.npy")
    np.savez(tmp_path / "a.npz", a=POINTS, b=-POINTS)
    with pytest.raises(ValueError, match="--variable"):
        load_tracks(tmp_path / "a.npz")
    np.testing.assert_array_equal(load_tracks(tmp_path / "a.npz", variable="b").data, -POINTS)


@pytest.mark.parametrize(
    "header",
    [
        "",
        "track,frame,x,y",
        "TRACK_ID,FRAME,POSITION_X,POSITION_Y",
        "particle,t,X (px),Y (px)",
        "TRACK_ID,FRAME,POSITION_X,POSITION_Y\nTrack ID,Frame,X,Y\n,,(pixel),(pixel)",
        "pointId,Frame No,u,v",
    ],
)
def test_table_in_any_order_with_gaps(save, header):
    dataset = load_tracks(save(f"{header}\n{ROWS}"))
    np.testing.assert_array_equal(dataset.data, EXPECTED)
    assert dataset.sample_names == ["2", "10"]
    assert "2 of 6 positions unseen" in dataset.description


def test_table_with_other_columns_and_a_truth(save):
    content = "ID,y,x,motion,frame,track\n1,2,1,car,0,b\n2,4,3,road,0,a\n3,6,5,car,1,b\n"
    dataset = load_tracks(save(content), truth="motion")
    np.testing.assert_array_equal(dataset.data, [[[3, 4], GAP], [[1, 2], [5, 6]]])
    assert dataset.truth.tolist() == ["road", "car"]
    assert "ignored: `ID`" in dataset.description
    with pytest.raises(ValueError, match=r"row 4.*`b` has more than one label"):
        load_tracks(save(content.replace("car,1", "bus,1")), truth="motion")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"track,frame,x,y\n{ROWS}2,5,0,0\n", r"row 6.*`2` is in frame 5 a second time"),
        (f"track,frame,x,y\n{ROWS}2,,0,0\n", r"row 6.*frame is missing"),
        (f"track,frame,x,y\n{ROWS}2,9,inf,0\n", "row 6, column `x`: the value is infinite"),
        (f"track,when,x,y\n{ROWS}", "no values for `frame`"),
    ],
)
def test_errors_name_the_place(save, content, message):
    with pytest.raises(ValueError, match=message):
        load_tracks(save(content))


def test_sequence_with_occlusions(data_dir):
    dataset = load_tracks(data_dir / "missing" / "oc1R2RC.mat", truth="s")
    assert dataset.data.shape == (656, 40, 2)
    assert np.isnan(dataset.data).sum() == 2 * 1265
    assert np.nanmax(dataset.data) > 100
