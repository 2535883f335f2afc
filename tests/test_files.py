"""An output takes the place of an earlier one without loss, and one that cannot be written is found out first."""

import os
import stat
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from undercount import InputError, batch, files

ESTIMATE = ["estimate", "DEMO", "--method", "combined", "--out"]


def test_a_link_stays_a_link_and_a_private_file_private(tmp_path):
    target, link = tmp_path / "private/table.csv", tmp_path / "link.csv"
    target.parent.mkdir()
    target.touch(0o600)
    link.symlink_to("private/table.csv")
    subprocess.run([sys.executable, "-m", "undercount", *ESTIMATE, link], check=True, capture_output=True)
    assert link.readlink() == Path("private/table.csv")
    assert target.read_text().startswith("region,method,date")
    assert stat.S_IMODE(target.stat().st_mode) == 0o600


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o666])
def test_a_file_keeps_its_mode_and_is_never_more_open_meanwhile(tmp_path, mode):
    (path := tmp_path / "table.csv").touch()
    path.chmod(mode)
    with files.atomic(path) as scratch:
        assert stat.S_IMODE(scratch.stat().st_mode) & ~mode == 0
    assert stat.S_IMODE(path.stat().st_mode) == mode


def test_a_link_to_nothing_yet_is_followed_and_a_circular_one_refused(tmp_path):
    (tmp_path / "link").symlink_to("later")
    files.write(tmp_path / "link", "new")
    assert (tmp_path / "later").read_text() == "new"
    (tmp_path / "circle").symlink_to("circle")
    with pytest.raises(InputError, match="Cannot write"):
        files.write(tmp_path / "circle", "new")


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=files.write, args=(pipe, "new"), daemon=True).start()
    assert pipe.read_text() == "new"
    assert pipe.is_fifo()


@pytest.mark.parametrize("lock", ["flock", "lockf"])
@pytest.mark.parametrize("command", ["estimate", "report"])
def test_a_table_that_another_program_holds_is_refused_before_the_work(
    tmp_path, undercount, monkeypatch, lock, command
):
    (table := tmp_path / "estimates.csv").write_text("earlier")
    monkeypatch.setattr(batch, "run_each", lambda *_, **__: pytest.fail("The work began."))
    script = f"import fcntl, sys; fcntl.{lock}(held := open(sys.argv[1], 'a'), fcntl.LOCK_EX); print(); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-u", "-c", script, table], **pipes) as spreadsheet:
        spreadsheet.stdout.readline()
        status, printed = undercount(command, "DEMO", "--out", table if command == "estimate" else tmp_path)
        spreadsheet.communicate(b"\n")
    assert (status, table.read_text()) == (2, "earlier")
    assert f"Cannot write {table}: it is read-only, or open in another program" in printed


def test_a_read_only_file_is_refused(tmp_path):
    tmp_path.chmod(0o777)
    (tmp_path / "table.csv").touch(0o444)
    # Root may write anything, so the process gives that up.
    script = (
        "import os; from undercount import files as f; os.getuid() or os.setuid(1); f.write(f.Path('table.csv'), 'x')"
    )
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert "it is read-only" in run.stderr
    assert (tmp_path / "table.csv").read_text() == ""


def test_work_is_kept_if_windows_finds_the_file_open_only_at_the_end(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    (table := tmp_path / "table.csv").write_text("earlier")
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(InputError, match=r"The new version is .*table-\w+\.csv"):
        files.write(table, "new")
    assert sorted(path.read_text() for path in tmp_path.glob("table*.csv")) == ["earlier", "new"]
