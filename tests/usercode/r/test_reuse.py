"""Which edits change an R function's key, and what it is seen to read."""

import subprocess
from pathlib import Path

import pytest

from simstudy.usercode.dependencies import changed
from tests.small import write

PROGRAM = """
rm(list = ls())
source("helper.R")
SCALE <- 0.1
SPARE <- 1
shift <- start(2)
twice <- function(x) 2 * x
`%+%` <- function(a, b) a + b
`first<-` <- function(x, value) value
format.mine <- function(x, ...) "4"
by_text <- function(x) 5
other <- function(x) 6
f <- function(x) {
  first(x) <- twice(x) %+% helper(SCALE)
  x + shift + as.numeric(format(structure(1, class = "mine"))) + sapply(x, "by_text")
}
"""
HELPER = "start <- function(x) x + 7\nhelper <- function(x) x + 8\nidle <- function() 9\n"


def edited(r_code, old, new):
    assert old in PROGRAM + HELPER
    write("helper.R", HELPER.replace(old, new))
    return r_code(PROGRAM.replace(old, new))


def test_harmless_edits_keep_the_key(r_code):
    before = edited(r_code, "", "")
    before.load()(1)
    for old, new in [
        ("twice <- function(x) 2 * x", "# Doubles.\n\ntwice = function(x)   2*x  # so"),
        ("helper <- ", "# A comment.\nhelper <- "),
        ("function(x) 6", "function(x) 60\nbeside <- function() 1"),
        ("function() 9", "function() 90"),
        ("SCALE <- 0.1\nSPARE <- 1", "SPARE <- 2\nSCALE <- .1"),
    ]:
        assert edited(r_code, old, new).fingerprint == before.fingerprint, new
        assert changed(before.observed()) == []


def test_real_edits_change_the_key_and_name_their_file(r_code):
    before = edited(r_code, "", "")
    for old, new in [
        ("0.1", "0.10000000000000002"),
        ("2 * x", "2L * x"),
        ("a + b", "a - b"),
        ("value) value", "value) -value"),
        ('"4"', '"40"'),
        ("function(x) 5", "function(x) 50"),
        ("start(2)", "start(3)"),
        ("x + 7", "x + 70"),
        ("x + 8", "x + 80"),
        ("other <-", "sapply <- function(...) 0\nother <-"),
    ]:
        after = edited(r_code, old, new)
        moved = [file for file, _ in before.ingredients.items() - after.ingredients.items()]
        assert moved == ["helper.R" if old in HELPER else "mine.R"], new
        assert after.fingerprint != before.fingerprint


@pytest.mark.parametrize(
    "call", ["get(paste0('lo', x))(1)", "sapply(1, paste0('lo', x))", "source('late.R')$value"]
)
def test_a_definition_that_the_code_does_not_name_may_count(r_code, call):
    write("late.R", "ONE")
    text = f"ONE <- 1\nloss <- function(r) ONE\nf <- function(x) {call}"
    before = r_code(text)
    assert before.load()("ss") == 1
    after = r_code(text.replace("<- 1", "<- 2"))
    assert after.fingerprint != before.fingerprint or changed(before.observed()) == ["mine.R"]


@pytest.mark.parametrize(
    ("text", "file"),
    [
        ("top <- read.table('in.txt'); f <- function(x) 1", "study/in.txt"),
        ("f <- function(x) length(readLines(x))", "study/in.txt"),
        ("f <- function(x) { source(x); 1 }", "study/in.txt"),
        ("f <- function(x) file.exists('later.txt')", "study/later.txt"),
        ("f <- function(x) scan('outer.txt', quiet = TRUE)", "outer.txt"),
        ("f <- function(x) scan('outer.txt', quiet = TRUE)", "study/outer.txt"),
        ("f <- function(x) length(list.files())", "study/later.txt"),
    ],
)
def test_files_that_it_reads_are_seen(r_code, text, file):
    write("study/in.txt", "1\n")
    write("outer.txt", "1\n")
    code = r_code(text, "study/mine.R")
    code.load()("in.txt")
    assert changed(code.observed()) == []
    write(file, "2\n")
    assert changed(code.observed()) in ([file], ["the folder study"])


def test_a_variable_is_seen_and_its_own_log_is_not(r_code, monkeypatch):
    log = (
        "if (file.exists('log')) cat('x', file = 'log', append = TRUE) else cat('x', file = 'log')"
    )
    code = r_code(f"f <- function(x) {{ {log}; Sys.getenv('MY_LEVEL') }}")
    code.load()(0)
    code.load()(0)
    monkeypatch.setenv("MY_LEVEL", "2")
    assert changed(code.observed()) == ["the variable MY_LEVEL"]


@pytest.mark.slow
def test_the_versions_of_r_and_of_its_packages_are_seen(r_code):
    def install(version):
        fields = f"Package: mine\nVersion: {version}\nTitle: A\nDescription: A.\nLicense: MIT\n"
        write("mine/DESCRIPTION", fields)
        subprocess.run(
            ["R", "CMD", "INSTALL", "-l", "lib", "mine"], check=True, capture_output=True
        )

    Path("lib").mkdir()
    write("mine/NAMESPACE", "export(g)")
    write(
        "mine/R/g.R",
        "g <- function() getOption('mine')\n.onLoad <- function(...) options(mine = 4)",
    )
    install("1.0")
    code = r_code(".libPaths('lib'); f <- function(x) mine::g()")
    assert [code.load()(0), code.load()(0)] == [4, 4]
    assert changed(code.observed()) == []
    assert changed({**code.observed(), "r:version": "of another version"}) == ["R's version"]
    install("1.1")
    assert [name.split()[:2] for name in changed(code.observed())] == [["R's", "mine"]]
