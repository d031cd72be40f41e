"""Whatever is done to a file, it is read, or refused in one line."""

import io

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import netcdf_file, savemat

from cass.read import load_samples, load_tracks

ARFF = "@relation r\n@attribute a real\n@attribute 'b c' real\n@attribute k {u,v}\n@data\n"
ENVI = "ENVI\nsamples = 2\nlines = 3\nbands = 2\ndata type = 1\ninterleave = bil\nbbl = {1, 1}\n"


def netcdf():
    with netcdf_file(stream := io.BytesIO(), "w") as file:
        for name in "xy":
            file.createDimension(name, 3)
        variable = file.createVariable("m", "h", ("y", "x"))
        variable[:], variable.scale_factor = 1, 0.5
        file.flush()
        return stream.getvalue()


def matlab():
    savemat(stream := io.BytesIO(), {"m": np.eye(3)}, do_compression=True)
    return stream.getvalue()


SAMPLES = {
    "a.csv": b'name,a,b\n"u, v",1.5,2\nw,3,4\nx,5,6e1\n',
    "lists.csv": b'name,v\nu,"[1, 2.5]"\nw,"[3, 4]"\n',
    "a.jsonl": b'{"name": "u", "v": [1, 2.5]}\n{"name": "w", "v": [3, 4]}\n',
    "dense.arff": f"{ARFF}1,2,u\n3,?,'v'\n".encode(),
    "sparse.arff": f"{ARFF}{{0 1, 2 v}}\n{{1 2.5}}\n".encode(),
    "geo.txt": b'!Sample_title\t"a"\t"b"\n!series_matrix_table_begin\nID_REF\tu\tv\np\t1\t2\n'
    b"q\t3\t4\n!series_matrix_table_end\n",
    "a.vec": b"2 3\nthe 1 -2 3\n, 4 5 6.5\n",
    "a.libsvm": b"1 1:5 3:2\n0 2:1.5\n",
    "scene.hdr": ENVI.encode(),
    "a.nc": netcdf(),
    "a.mat": matlab(),
}
TRACKS = {
    "mot.txt": b"1,1,5,6,2,2,1,1,1\n2,1,6,7,2,2,1,1,0.5\n",
    "poses.csv": b"scorer,n,n,n\nbodyparts,p,p,p\ncoords,x,y,likelihood\n0,1,2,0.9\n1,3,4,0.1\n",
}
INSERTS = [b"", b"\n", b",", b'"', b"'", b"{", b"}", b" ", b"\t", b"-", b"\xff", b"\0", b"9" * 11]


@pytest.mark.parametrize("name", SAMPLES | TRACKS)
@settings(max_examples=50, derandomize=True, database=None, deadline=None)
@given(data=st.data())
def test_a_changed_file_is_read_or_refused_in_one_line(tmp_path_factory, name, data):
    content = (SAMPLES | TRACKS)[name]
    start = data.draw(st.integers(0, len(content)))
    stop = start + data.draw(st.sampled_from([0, 1, 4, len(content)]))
    folder = tmp_path_factory.getbasetemp()
    (folder / "scene.img").write_bytes(bytes(12))
    (folder / name).write_bytes(
        content[:start] + data.draw(st.sampled_from(INSERTS)) + content[stop:]
    )
    try:
        outcome = (load_tracks if name in TRACKS else load_samples)(folder / name).description
    except (ValueError, MemoryError) as error:
        outcome = str(error)
    assert name in outcome or "`" in outcome
    assert "\n" not in outcome


@pytest.mark.parametrize("name", [x for x in SAMPLES if x[-4:] not in (".hdr", ".mat", "a.nc")])
def test_text_beyond_memory_is_refused_before_it_is_parsed(save, little_memory, name):
    *head, last = (
        SAMPLES[name].replace(b"!series_matrix_table_end\n", b"").splitlines(keepends=True)
    )
    with pytest.raises(MemoryError, match=f"Reading {name} needs about"):
        load_samples(save(b"".join(head) + last * 2**17, name))


@pytest.mark.parametrize("kind", ["AnnData", "10x"])
def test_a_sparse_matrix_that_declares_too_many_values_is_refused(tmp_path, kind):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        group = file.create_group("X")
        for name in ("data", "indices"):
            group.create_dataset(name, (10**12,), "i4", chunks=(10,))
        group["indptr"] = [0, 10**12]
        if kind == "10x":
            group.update(shape=[1, 1], barcodes=["c"], gene_names=["g"])
        else:
            group.attrs.update({"encoding-type": "csr_matrix", "shape": (1, 1)})
            file.update({"obs/_index": ["c"], "var/_index": ["g"]})
    with pytest.raises(MemoryError, match="needs about"):
        load_samples(tmp_path / "a.h5")
