from typing import NamedTuple

import pytest

from popgeo.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def popgeo(capsys, tmp_path, monkeypatch):
    """Run the command line in an empty folder; it must end with the expected status."""
    monkeypatch.chdir(tmp_path)

    def run(*words, status=0):
        outcome = Outcome(main([str(word) for word in words]), *capsys.readouterr())
        assert outcome.status == status, outcome.err
        return outcome

    return run
