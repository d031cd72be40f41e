import errno
import os
import signal
import stat
import subprocess
import sys

import pytest

from cass.write import replace_atomically


def write_then_fail(path, failure):
    with replace_atomically(path) as file:
        file.write(b"half")
        raise failure


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space")])
def test_a_failure_leaves_the_old_file_and_no_draft(tmp_path, failure):
    path = tmp_path / "out.csv"
    path.write_bytes(b"old")
    with pytest.raises(type(failure)):
        write_then_fail(path, failure)
    assert path.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [path]


def test_an_error_names_the_output_not_the_draft(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"out\.csv'$"):
        write_then_fail(tmp_path / "missing" / "out.csv", AssertionError())


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and links")
def test_permissions_and_links_survive(tmp_path):
    old, link, new, usual = (tmp_path / name for name in ["old", "link", "new", "usual"])
    old.touch(mode=0o600)
    link.symlink_to(old)
    usual.touch()
    for path in (link, new):
        with replace_atomically(path) as file:
            file.write(b"new")
    assert link.is_symlink()
    assert old.read_bytes() == b"new"
    assert stat.S_IMODE(old.stat().st_mode) == 0o600
    assert new.stat().st_mode == usual.stat().st_mode


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_sigterm_leaves_no_draft_and_still_ends_the_process(tmp_path):
    script = (
        "import os, signal, sys; from cass.write import replace_atomically\n"
        "with replace_atomically(sys.argv[1]): os.kill(os.getpid(), signal.SIGTERM)"
    )
    ended = subprocess.run([sys.executable, "-c", script, tmp_path / "out.csv"])
    assert ended.returncode == -signal.SIGTERM
    assert list(tmp_path.iterdir()) == []


def test_signals_are_handled_as_before_once_the_file_is_written(tmp_path):
    before = signal.getsignal(signal.SIGTERM)
    with replace_atomically(tmp_path / "out.csv"):
        pass
    assert signal.getsignal(signal.SIGTERM) is before
