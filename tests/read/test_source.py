import gzip
import io
import pickle
import signal
import subprocess
import sys
import time
import zipfile

import numpy as np
import polars as pl
import pytest

from cass.read import load_samples


def zipped(name, content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", b"", "is empty"),
        ("a.npy", b"Not found", "not a .npy file"),
        ("a.csv", b'{"a": [1, 2, 3]}', "holds JSON"),
        ("a.csv", bytes(range(256)), "neither text nor a known format"),
        ("a.npy", pickle.dumps([1, 2]), "is a pickle"),
        ("a.zip", zipped("a.csv", "1,2"), "Unpack it first"),
        ("a.xlsx", zipped("xl/workbook.xml", "<"), "cannot be read as Excel"),
        ("a.parquet", b"PAR1\x15" + bytes(50), "cannot be read as Parquet"),
        ("a.csv.gz", gzip.compress(b"1,2\n" * 99, mtime=0)[:-9], "cut short"),
    ],
    ids=range(9),
)
def test_a_wrong_file_gets_one_line(save, name, content, message):
    with pytest.raises(ValueError, match=rf"\A{name} .*{message}.*\Z"):
        load_samples(save(content, name))


def test_a_missing_file(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"a\.csv does not exist"):
        load_samples(tmp_path / "a.csv")


def test_content_counts_for_more_than_the_name(tmp_path):
    with (tmp_path / "a.csv").open("wb") as file:
        np.save(file, np.eye(2))
    assert load_samples(tmp_path / "a.csv").data.tolist() == [[1, 0], [0, 1]]


def test_what_unpacks_beyond_memory_is_refused(read, little_memory):
    for content in (gzip.compress(bytes(2**21)), zipped("xl/sheet.xml", bytes(2**21))):
        with pytest.raises(MemoryError, match="Unpacking"):
            read(content)


def test_only_the_libraries_for_the_file_are_imported(tmp_path):
    np.save(tmp_path / "a.npy", np.eye(2))
    script = (
        "import sys, cass.read, cass.write; cass.read.load_samples(sys.argv[1]);"
        "print(*{'polars', 'PIL', 'h5py', 'scipy.io', 'fastexcel', 'xlsxwriter'} & {*sys.modules})"
    )
    command = [sys.executable, "-c", script, tmp_path / "a.npy"]
    assert subprocess.check_output(command, text=True).strip() == ""


@pytest.mark.skipif(sys.platform == "win32", reason="It has no SIGINT to send.")
def test_ctrl_c_ends_a_wait_for_labels_on_standard_input(save):
    script = (
        "import sys, signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "import cass, polars; cass.load_samples(sys.argv[1]); print(flush=True);"
        "cass.load_samples(sys.argv[1], truth='-')"
    )
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", script, save("a\n1.5\n")], **pipes) as process:
        process.stdout.readline()
        time.sleep(0.5)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=30) == -signal.SIGINT


def test_formats_that_are_not_read_are_told_what_to_export(save, tmp_path):
    pl.DataFrame({"a": [1, 2], "b": [3, 4]}).write_ipc(tmp_path / "table.feather")
    with pytest.raises(ValueError, match="Export it as CSV, Parquet"):
        load_samples(tmp_path / "table.feather")
    with pytest.raises(ValueError, match=r"is a Zarr store.*\.h5ad"):
        load_samples(save("{}", "cells.zarr/X/zarr.json").parents[1])
