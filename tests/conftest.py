import sys

import pytest

from sim.cli import main


@pytest.fixture
def midcourse(monkeypatch, capsys, tmp_path):
    """Runs the command in an empty folder, and gives its output, or its message if it is to fail.

    Both stay in `midcourse.out` and `midcourse.err`.
    """
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["midcourse", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        run.out, run.err = capsys.readouterr()
        assert (stop.value.code or 0) == status, run.err
        return run.err if status else run.out

    return run
