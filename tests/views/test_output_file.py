import os
import signal
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from sweep import InputError, SweepError
from sweep.views.output_file import whole_file


def test_a_file_appears_only_at_the_end(tmp_path):
    target = tmp_path / "new" / "out.csv"
    with whole_file(target) as draft:
        draft.write_text("whole")
        assert draft.suffix == ".csv"
        assert not target.exists()
    assert target.read_text() == "whole"
    assert list(target.parent.iterdir()) == [target]


def test_a_full_disk_keeps_the_earlier_file(tmp_path):
    target = tmp_path / "out.csv"
    target.write_text("earlier")

    def fill():
        with whole_file(target) as draft:
            draft.write_text("half")
            raise OSError(28, "No space left on device")

    with pytest.raises(SweepError, match=r"out\.csv was not written: No space"):
        fill()
    assert target.read_text() == "earlier"
    assert list(tmp_path.iterdir()) == [target]


def test_sigterm_leaves_no_draft(tmp_path):
    script = (
        "import signal, sys\n"
        "from sweep.views.output_file import whole_file\n"
        "with whole_file(sys.argv[1]) as draft:\n"
        "    draft.write_text('half')\n"
        "    signal.raise_signal(signal.SIGTERM)\n"
    )
    done = subprocess.run([sys.executable, "-c", script, tmp_path / "o"], capture_output=True)
    assert done.returncode == -signal.SIGINT
    assert list(tmp_path.iterdir()) == []


def test_a_link_and_the_permissions_stay(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(0o600)
    link.symlink_to(real)
    with whole_file(link) as draft:
        draft.write_text("new")
    assert link.is_symlink()
    assert (real.read_text(), stat.S_IMODE(real.stat().st_mode)) == ("new", 0o600)


def test_a_pipe_is_written_to_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with ThreadPoolExecutor(1) as pool:
        received = pool.submit(pipe.read_text)
        with whole_file(pipe) as draft:
            draft.write_text("through")
    assert received.result() == "through"
    assert pipe.is_fifo()


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="is a folder"), whole_file(tmp_path):
        pass
