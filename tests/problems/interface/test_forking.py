import os
import threading

import pytest

from problems.interface import forking
from problems.interface.forking import run_in_fork

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


@pytest.fixture
def forks(monkeypatch):
    monkeypatch.setattr(forking, "can_fork", lambda: True)


def test_a_copy_does_the_work_however_large_its_result(forks):
    with run_in_fork(lambda: (os.getpid(), bytes(1_000_000))) as result:
        worker, content = result()
    assert (worker != os.getpid(), len(content)) == (True, 1_000_000)


def test_the_works_error_is_raised_in_the_caller(forks):
    with run_in_fork(lambda: 1 / 0) as result, pytest.raises(ZeroDivisionError):
        result()


def test_the_caller_does_the_work_of_a_copy_that_died(forks):
    parent = os.getpid()
    with run_in_fork(lambda: os.getpid() == parent or os._exit(1)) as result:
        assert result() is True


def test_a_copy_does_not_outlive_the_block(forks, tmp_path):
    def hang():
        (tmp_path / "draft").write_text(str(os.getpid()))
        (tmp_path / "draft").rename(tmp_path / "pid")
        threading.Event().wait()

    with run_in_fork(hang):
        while not (tmp_path / "pid").exists():
            pass
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


def test_a_process_with_another_thread_is_not_copied():
    threading.Thread(target=(done := threading.Event()).wait).start()
    try:
        with run_in_fork(os.getpid) as result:
            assert result() == os.getpid()
    finally:
        done.set()
