"""Seeds, isolation and failures."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from simstudy.errors import InputError
from simstudy.study.code import Call, Overdue
from simstudy.usercode.r import session
from simstudy.usercode.r.failures import RCrash, RError
from tests.small import write
from tests.usercode.r.calls import each, have_ended, returned


@pytest.mark.parametrize("top", ["", "set.seed(1)", 'RNGkind("L\'Ecuyer-CMRG", "Box-Muller")'])
def test_a_call_depends_on_its_seed_alone(r_function, top):
    function = r_function(f"{top}\nshift <- runif(1)\nf <- function(x) rnorm(1) + shift")
    calls = [Call((0,), {}, bytes([0] * 31 + [last])) for last in range(3)]
    values = [outcome.returned for outcome in function.call_each(calls, None)]
    assert len(set(values)) == 3
    again = r_function(Path("mine.R").read_text()).call_each(calls[::-1], None)
    assert [outcome.returned for outcome in again] == values[::-1]


@pytest.mark.parametrize(
    ("top", "look", "disturb"),
    [
        ("count <- 0", "count", "count <<- count + 1"),
        ("", "exists('made')", "made <<- 1"),
        ("kept <- 1", "kept", "rm(list = ls(globalenv()), envir = globalenv())"),
        ("cache <- list(new.env())", "length(cache[[1]])", "assign('a', 1, cache[[1]])"),
        ("tick <- local({ n <- 0; function() n <<- n + 1 })", "tick()", "tick()"),
        ("A <- setRefClass('A', list(n = 'numeric')); a <- A(n = 1)", "a$n", "a$n <- 2"),
        ("options(digits = 5)", "c(format(pi), getOption('my'))", "options(digits = 3, my = 1)"),
        ("", "RNGkind()", "RNGkind('Wichmann-Hill', 'Box-Muller')"),
        ("attach(list(z = 1))", "c(z, search())", "attach(list(z = 2)); library(stats)"),
        ("", "getwd()", "setwd(tempdir())"),
        ("", "Sys.getenv('MY_SETTING')", "Sys.setenv(MY_SETTING = 'on')"),
        ("", "sink.number()", "sink(tempfile())"),
        ("", "1", "closeAllConnections(); plot(1)"),
    ],
)
def test_no_call_disturbs_another(r_function, top, look, disturb):
    text = f"{top}\nf <- function(x) {{ seen <- toString({look}); {disturb}; seen }}"
    assert len(set(returned(r_function(text), [0, 0, 0]))) == 1
    assert list(Path().iterdir()) == [Path("mine.R")]


def test_no_file_disturbs_another(r_function):
    look = """
        source("util.R")
        f <- function(x) toString(c(util(), exists("ns"), exists("only"), format(pi), RNGkind()[1]))
    """
    write("a/util.R", "util <- function() 'a'; library(splines); only <- 1; options(digits = 3)")
    write("b/util.R", "util <- function() 'b'; RNGkind('Super-Duper'); c <- base::c; t <- NULL")
    a, b = r_function(look, "a/mine.R"), r_function(look, "b/mine.R")
    for _ in range(2):
        assert a(0) == "a, TRUE, TRUE, 3.14, Mersenne-Twister"
        assert b(0) == "b, FALSE, FALSE, 3.141593, Super-Duper"


def test_a_package_attached_in_a_call_is_that_functions_alone(r_function):
    text = "f <- function(x) { library(splines); ncol(ns(1:9, 2)) }; g <- function(x) exists('ns')"
    f, g = r_function(text), r_function(text, name="g")
    assert [f(0), g(0), f(0), g(0)] == [2, False, 2, False]


def test_stop_is_one_calls_outcome_and_has_rs_traceback(r_function):
    text = "inner <- function(v) stop('no good: ', v)\nf <- function(x) if (x) inner(x) else 1"
    good, bad, after = each(r_function(text), [0, 7, 0])
    assert (good.returned, str(bad.error), after.returned) == (1, "no good: 7", 1)
    assert bad.error.__notes__[0].splitlines()[1:] == [
        "  1: f(data1)",
        "  2: inner(x)",
        '  3: stop("no good: ", v)',
    ]


def test_the_first_warning_is_kept(r_function):
    function = r_function("f <- function(x) { if (x) { warning('one'); warning('two') }; 1 }")
    assert [(o.returned, o.warning) for o in each(function, [1, 0])] == [(1, "one"), (1, "")]


@pytest.mark.parametrize(
    ("body", "kind", "message"),
    [
        ("read.csv('gone.csv')", OSError, "gone.csv"),
        ("readRDS('gone.rds')", OSError, "gone.rds"),
        ("if (x) library(notinstalled)", ImportError, "no package called"),
        ("numeric(1e15)", MemoryError, "cannot allocate"),
        ("f(x)", RError, "nested too deeply|stack"),
        ("options(warn = 2); as.integer('a')", RError, "converted from warning"),
    ],
)
def test_failures_of_the_surroundings_are_told_from_others(r_function, body, kind, message):
    with pytest.raises(kind, match=message) as caught:
        r_function(f"f <- function(x) {{ {body} }}")(1)
    assert (type(caught.value) is RError) == (kind is RError)


@pytest.mark.parametrize(
    ("body", "kind", "message"),
    [
        ("quit(status = 3)", RCrash, "R quit with status 3"),
        ("tools::pskill(Sys.getpid(), 11); Sys.sleep(9)", RCrash, "R crashed"),
        ("repeat {}", Overdue, "time limit"),
    ],
)
def test_r_starts_again_and_leaves_no_child(r_function, body, kind, message):
    child = "system('sleep 60 & echo $! > child')"
    function = r_function(f"f <- function(x) if (x) {{ {child}; {body} }} else Sys.getpid()")
    before, ended, after = each(function, [0, 1, 0], 1 if kind is Overdue else None)
    assert isinstance(ended.error, kind)
    assert message in str(ended.error)
    assert before.returned != after.returned > 0
    assert have_ended([before.returned, int(Path("child").read_text())])


def test_a_reply_that_comes_just_before_r_quits_is_not_lost(r_function):
    function = r_function("f <- function(x) if (x) quit() else 7")
    assert returned(function, [0]) == [7]
    with session.opened() as r:
        poll = r.process._poll

        def hear_nothing_and_stall(_):
            del poll.select
            r.process._r.wait()
            return []

        poll.select = hear_nothing_and_stall
    before, ended = each(function, [0, 1])
    assert (before.returned, type(ended.error)) == (7, RCrash)


def test_what_r_prints_goes_to_stderr(capfd, r_function):
    session.close()
    text = (
        "cat('top\\n'); f <- function(x) { print(x); system('echo shell'); readLines('stdin'); x }"
    )
    assert returned(r_function(text), [1.5, 2.5]) == [1.5, 2.5]
    session.close()
    assert capfd.readouterr() == ("", "top\n[1] 1.5\nshell\n[1] 2.5\nshell\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("f <- function(x) {\n  x +* 2\n}", r"mine.R:2:6: unexpected '\*'"),
        ("library(notinstalled); f <- sum", "there is no package called .notinstalled"),
        ("require(notinstalled); f <- sum", "there is no package called .notinstalled"),
        ("g <- function() notinstalled::g(); f <- function(x) g()", "no package called"),
        ("ff <- function(x) 1", "did you mean 'ff'"),
        ("quit()", "R quit with status 0"),
    ],
)
@pytest.mark.slow
def test_a_bad_file_is_refused_and_leaves_no_r(r_code, text, message):
    with pytest.raises(InputError, match=message):
        r_code(text)
    assert session._session is None


def test_an_optional_package_may_be_absent(r_function):
    text = """
        f <- function(x) {
          if (!requireNamespace("notinstalled", quietly = TRUE)) return(1)
          notinstalled::g()
        }
    """
    assert r_function(text)(0) == 1


def test_files_as_people_save_them(r_function):
    folder = 'it\'s a "folder" $(x) é'
    assert r_function("\ufeff`my f` <- function(x) 'é'\r\n", f"{folder}/a.r", "my f")(0) == "é"
    write(f"{folder}/beside.txt", "1\n")
    write("R/started.R", "started <- 2")
    text = """
        source("R/started.R")
        near <- scan(file.path(dirname(sys.frame(1)$ofile), "beside.txt"), quiet = TRUE)
        f <- function(x) near + started
        if (sys.nframe() == 0) stop("run as a script")
    """
    assert r_function(text, f"{folder}/b.R")(0) == 3


def test_a_value_that_r_cannot_hold_fails_its_own_call(r_function):
    bad, good = each(r_function("f <- function(x) sum(x)"), [object(), np.ones(10**6)])
    assert (str(bad.error), good.returned) == ("a value of type object cannot be passed to R", 1e6)


@pytest.mark.slow
def test_a_busy_r_ends_when_python_is_killed(workdir):
    write("mine.R", "f <- function(x) { cat(Sys.getpid(), tempdir(), '\\n'); repeat {} }")
    script = "from simstudy.usercode.r.code import *; from_reference('mine.R:f').load()(1)"
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as python:
        pid, scratch = python.stderr.readline().decode().split()
        python.kill()
    assert have_ended([int(pid)])
    assert not Path(scratch).exists()
