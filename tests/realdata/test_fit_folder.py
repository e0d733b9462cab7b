"""What `simstudy fit` writes, and what it leaves alone."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from simstudy.cli.fit import main
from simstudy.errors import InputError, SimstudyError
from simstudy.realdata import folder
from simstudy.realdata.folder import RECORD, Folder
from simstudy.realdata.output import may_write

NAMES = ["=1+1", r"Cp# 50%_a & <b>", r"$\bad{$", "../y"]
OUT = Path("out")


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(files, inputs=()):
    Folder(OUT, may_write, inputs).write(files)


def contents():
    return {file.name: file.read_bytes() for file in OUT.iterdir() if file.name != RECORD}


def test_a_whole_folder_with_awkward_names():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 4)), columns=NAMES)
    frame.to_csv("data.csv", index=False)
    main(["data.csv", "response=../y", "method=pls", "predict=data.csv", "out=out"])
    assert {file.name for file in Path().iterdir()} == {"data.csv", "out"}
    assert all(map(may_write, contents()))
    assert contents()["pls-biplot.pdf"].startswith(b"%PDF")
    assert contents()["pls-tuning.png"].startswith(b"\x89PNG")
    assert pd.read_csv(OUT / "coefficients.csv").predictor.tolist()[1:] == ["'=1+1", *NAMES[1:3]]
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    Path("paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}"
        r"\begin{document}\input{out/tables}\end{document}"
    )
    done = subprocess.run(["pdflatex", "-halt-on-error", "paper"], capture_output=True, input=b"")
    assert done.returncode == 0, done.stdout
    assert b"Overfull" not in done.stdout


def test_a_second_fit_replaces_the_first_and_nothing_else():
    write({"errors.csv": b"1", "pls-scree.pdf": b"1"})
    (OUT / "my-scree.pdf").write_bytes(b"mine")
    write({"errors.csv": b"2"})
    assert contents() == {"errors.csv": b"2", "my-scree.pdf": b"mine"}


@pytest.mark.parametrize("name", ["errors.csv", "tables.tex", "pcr-scree.png", RECORD])
def test_a_foreign_or_edited_file_is_refused_before_any_work(name):
    write({"errors.csv": b"1"})
    (OUT / name).write_bytes(b"my work")
    with pytest.raises(InputError, match=f"{name} was not written by simstudy fit"):
        Folder(OUT, may_write, [])


def test_an_input_is_kept_even_if_a_fit_wrote_it():
    write({"fitted.csv": b"1"})
    with pytest.raises(InputError, match="is an input"):
        write({"fitted.csv": b"2"}, ["out/../out/fitted.csv"])
    assert contents() == {"fitted.csv": b"1"}


def test_a_link_is_not_followed():
    OUT.mkdir()
    (OUT / "errors.csv").symlink_to("../elsewhere.csv")
    with pytest.raises(InputError, match="not written by"):
        write({"errors.csv": b"1"})
    assert not Path("elsewhere.csv").exists()


def test_a_file_is_not_a_folder():
    OUT.touch()
    with pytest.raises(InputError, match="is a file"):
        Folder(OUT, may_write, [])
    with pytest.raises(SimstudyError, match="cannot write"):
        Folder(OUT / "inner", may_write, [])


def test_an_interrupted_write_can_be_repeated(monkeypatch):
    write({"errors.csv": b"1", "fitted.csv": b"1"})
    second, write_file = {"errors.csv": b"2", "fitted.csv": b"2"}, folder.write_file

    def interrupted(path, content):
        if path.name == "fitted.csv":
            raise KeyboardInterrupt
        write_file(path, content)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(folder, "write_file", interrupted)
        write(second)
    write(second)
    assert contents() == second
