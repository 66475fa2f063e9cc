"""The benchmark still runs; nothing here depends on how fast."""

from bench import core


def test_without_a_peer_it_says_what_it_left_out(capsys, monkeypatch):
    monkeypatch.delenv("MIDCOURSE_ROPES", raising=False)
    core.main(["--cycles", "5000000", "--rounds", "1"])
    out = capsys.readouterr().out
    assert "Comanche055 is left out" in out
    assert "a cycle at 32 bits costs" in out
