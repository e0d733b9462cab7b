def test_naming_an_r_file_without_r_says_how_to_install_it(cli, workdir, monkeypatch):
    (workdir / "mine.R").write_text("f <- function(X, y) qr.solve(X, y)")
    monkeypatch.setenv("PATH", str(workdir))
    refused = cli("run table4 add=mine.R:f")
    assert refused.status == 2
    assert len(refused.err.splitlines()) == 1
    assert "cran.r-project.org" in refused.err
    assert cli("new mine language=R").status == 0
    assert "methods.R:t_interval" in (workdir / "mine/mine.yaml").read_text()
