from simstudy.progress import Progress


def test_a_pipe_gets_a_line_now_and_then_with_the_time_left(monkeypatch, capsys):
    now = 0
    monkeypatch.setattr("simstudy.progress.time", type("Clock", (), {"monotonic": lambda: now}))
    progress = Progress()
    progress.start("study", 100)
    for now in (20, 21, 22, 26):  # noqa: B007 (the clock reads it)
        progress.advance(10)
    assert capsys.readouterr().err == "study: 10%\nstudy: 40%, 0:12 left\n"
