import errno
import os

import pytest

import reworklab
from experiments.store.lock import claim

fcntl = pytest.importorskip("fcntl")


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_folder_without_flock_is_used_and_the_cause_named(code, tmp_path, monkeypatch, capsys):
    def flock(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", flock)
    with claim(tmp_path):
        assert (
            f".lock: the file system cannot lock it ({os.strerror(code)})"
            in capsys.readouterr().err
        )


def test_a_folder_is_refused_only_while_it_is_claimed(tmp_path):
    for _ in range(2):
        with claim(tmp_path), pytest.raises(reworklab.InputError, match="another"), claim(tmp_path):
            pass
