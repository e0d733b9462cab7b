"""Values reach a design or a method as they were written."""

import math
import shlex
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simstudy import InputError, batched
from simstudy.config import hydra_grammar, written
from simstudy.config.designs import value_from_text
from simstudy.config.experiment import load_experiment
from simstudy.config.overrides import parse_value
from simstudy.study.streams import Address
from tests.config.loading import cells, load, own_study, received
from tests.small import write

pytestmark = pytest.mark.usefixtures("workdir")

SPELLINGS = [
    ("a", "[0.5, 1.0, 3]", [0.5, 1.0, 3]),
    ("a=0", "[0.5, 1.0]", [0.5, 1.0]),
    ("a=None", "[1e-3, 010, 2012-06-06, 1:30, null]", [0.001, 10, "2012-06-06", "1:30", None]),
    ("a='no'", "[no, Yes, on, OFF]", ["no", "Yes", "on", "OFF"]),
    ("a='se'", "[no]", ["no"]),
    ("a: str", "[010, 1.10, no]", ["010", "1.10", "no"]),
    ("a='007'", "[010]", ["010"]),
    ("a='auto'", "[auto, 0.50]", ["auto", 0.5]),
    ("a='auto'", "[no]", [False]),
    ("a=False", "[no, on]", [False, True]),
    ("a: bool", "[yes]", [True]),
    ("a", "[no, mild]", ["no", "mild"]),
    ("a", "['no', 'yes']", ["no", "yes"]),
]


@pytest.mark.parametrize(("argument", "text", "values"), SPELLINGS)
def test_a_parameter_and_an_option_arrive_as_written(argument, text, values):
    keys = f"grid: {{a: {text}}}\nmethods: [{{use: own.py:mean, options: {{a: {text}}}}}]"
    study = load(own_study(argument, keys))
    assert received(study, "a") == list(map(repr, values))
    assert [repr(method.options["a"]) for method in study.methods] == list(map(repr, values))


@pytest.mark.parametrize(
    ("body", "values", "remarks"),
    [
        ("shift = 9 if a == 'yes' else 0", ["no", "yes"], 0),
        ("shift = {'no': 0, 'yes': 9}[a]", ["no", "yes"], 0),
        ("word = 'yes' if a else 'no'", [False, True], 0),
        ("shift = 9 * a", [False, True], 1),
    ],
)
def test_without_a_default_the_code_says_what_yes_is(body, values, remarks):
    study = load(own_study("a", "grid: {a: [no, yes]}", body))
    assert received(study, "a") == list(map(repr, values))
    assert len(study.remarks) == remarks


def test_the_command_line_reads_words_as_the_file_does():
    file = own_study("flag=True, version: str = 'a', scale=1.0")
    study = load(file, "flag=no", "version=1.10", "scale=2")
    assert repr(cells(study)) == "[(False, '1.10', 2.0)]"
    assert cells(load(*shlex.split(study.invocation.run())[2:])) == cells(study)


@pytest.mark.parametrize("arguments", ["n=5, effect=0", "n, effect", "effect, n=None"])
def test_a_whole_float_becomes_an_integer_only_where_it_must(arguments):
    study = load(own_study(arguments, "grid: {n: 3e1, effect: 1.0}", "rng.random(n)"))
    assert (received(study, "n"), received(study, "effect")) == (["30"], ["1.0"])


def test_a_truth_is_not_lost_beside_the_number_that_equals_it():
    with pytest.raises(InputError, match="mixes true or false with 1 or 0"):
        load(own_study("a"), "a=0,false")


def test_one_and_one_point_zero_share_their_draws_but_not_their_fits():
    whole, real = (load(own_study("a"), f"a={text}").cells[0] for text in ("1", "1.0"))
    assert whole.address == real.address == Address.of(0, "design", {"a": 1})
    assert whole.place == real.place
    assert whole.key != real.key
    edited = load(own_study("a", body="a += 1"), "a=1").cells[0]
    assert (edited.place, edited.key == whole.key) == (whole.place, False)


@pytest.mark.parametrize(
    ("argument", "keys", "words", "values"),
    [
        ("s", "grid: {s: [[4, 4], [4, 8.5]]}", [], [[4, 4], [4, 8.5]]),
        ("s", "grid: {s: [[4, 4]]}", ["s=[1,2]"], [[1, 2]]),
        ("s", "", ["s=[1,2],[3]"], [[1, 2], [3]]),
        ("s", "", ["s=[[1,2]]"], [[1, 2]]),
        ("s", "", ["s=[1,2]"], [1, 2]),
        ("s: list[int]", "", ["s=[7]"], [[7]]),
        ("s, n", "grid: {'s,n': [[[a, b], 2], [[], 3]]}", [], [["a", "b"], []]),
    ],
)
def test_lists_as_values(argument, keys, words, values):
    study = load(own_study(argument, keys), *words)
    assert received(study, "s") == list(map(repr, values))
    for cell in study.cells:
        again = load(*shlex.split(study.invocation.replay(cell.shown))[2:])
        assert [each.key for each in again.cells] == [cell.key]


@pytest.mark.parametrize(
    ("default", "body", "text", "values"),
    [
        ("(4, 4)", "sum(s)", "[1, 1, 2]", [[1, 1, 2]]),
        ("(4, 4)", "rng.normal(s)", "[1, 2]", [1, 2]),
        ("((1, 0), (0, 1))", "s[0][0]", "[[1, 2], [2, 1]]", [[[1, 2], [2, 1]]]),
    ],
)
def test_a_list_like_the_default_is_swept_if_the_design_takes_its_items(
    default, body, text, values
):
    file = own_study(f"s={default}", f"grid: {{s: {text}}}", body)
    for study in (load(file), load_experiment(file, {}, for_replay=True)):
        assert received(study, "s") == list(map(repr, values))
        assert len(study.remarks) == (len(values) > 1)


def test_lists_from_python_and_in_a_table_of_figures():
    file = own_study("s=(4, 4)", "grid: {s: [[4, 4]]}")
    for value in ([4, 8], (4, 8), [(4, 8)], np.array([4, 8]), np.array([[4, 8]])):
        assert cells(load_experiment(file, {"s": value})) == [((4, 8),)]
    for text in ("[4, 8]", "(4,8)", "c(4, 8)", "4 8", "4; 8"):
        assert value_from_text(load(file).design, "s", text) == (4, 8)


@settings(max_examples=150)
@given(
    st.lists(
        st.from_regex(
            r"-?[0-9]{1,3}(\.[0-9]{1,2})?([eE]-?[0-9])?|[a-zA-Z]\w?|True|null|inf|no",
            fullmatch=True,
        ).filter(str.isascii),
        min_size=1,
        max_size=3,
    )
)
def test_plain_words_are_read_as_hydra_reads_them(words):
    text = ",".join(words)
    assert repr(written.plain(parse_value("a", text))) == repr(hydra_grammar.parse("a", text))


def test_a_parameter_wins_over_a_later_key_of_its_name():
    names = ["verify", "confirm", "keep", "share", "defaults", "needs", "estimand", "cause"]
    file = own_study(", ".join(f"{name}=0.5" for name in names), "verify: false")
    study = load(file, *(f"{name}=0.25,2" if name == "share" else f"{name}=3" for name in names))
    assert study.grid == {name: [0.25, 2] if name == "share" else [3] for name in names}
    settings = study.settings
    assert (settings.verify, settings.keep, settings.share, study.changed) == (
        False,
        8192,
        None,
        True,
    )


def test_share_and_the_checks_are_no_part_of_a_study():
    study = load("table4", "share=2/8", "verify=false", "confirm=false", "keep=0")
    assert (study.settings.share, study.settings.keep, study.changed) == ((2, 8), 0, False)


def test_a_sampler_or_a_batched_function_is_a_design():
    code = """
        from dataclasses import dataclass, field
        from typing import Literal
        from simstudy.batches import Draws, Sampler, require

        @dataclass(frozen=True)
        class Groups(Sampler):
            n: int = 3
            df: float = 5
            shape: Literal["no", "flat"] = "flat"
            sizes: list[int] = field(default_factory=lambda: [1, 2])

            def __post_init__(self):
                require(self.n > 1, "n > 1")

            def draw(self, address, replicates):
                return Draws(replicates, ([[0.0]] * len(replicates),), shared={"truth": 0})
    """
    write("groups.py", code)
    words = ["n=1,4.0", "df=inf", "shape=no", "sizes=[5,6]", "methods=numpy:mean", "metrics=bias"]
    study = load("sweep", "design=groups.py:Groups", *words)
    assert repr(cells(study)) == repr([(4, math.inf, "no", (5, 6))])
    assert len(study.skipped) == 1

    @batched
    def many(generators, n=2):
        return np.zeros((1, n))

    study = load_experiment("sweep", {"design": many, "methods": np.mean, "metrics": "bias"})
    assert list(study.design.parameters) == ["n"]


def test_needs_are_facts_or_parameters():
    file = own_study("n=1, x_valid=0", "methods: [{use: own.py:mean, needs: [x_valid, n]}]")
    assert load(file).methods[0].needs == ("x_valid", "n")
    assert load(file, "mean.needs=n").methods[0].needs == ("n",)
    write("oracle.py", "def oracle(X, y, beta):\n    return beta")
    assert load("sweep", "methods=oracle.py:oracle", "oracle.needs=beta").methods[0].needs
    with pytest.raises(InputError, match="its facts are truth, x_valid, and its parameters n"):
        load(file, "mean.needs=x_vaild")
    with pytest.raises(InputError, match="argument in the needs of mean: 'truth'"):
        load(file, "mean.needs=truth")


def test_a_design_that_fails_at_once_names_the_replay_that_shows_why(cli):
    file = own_study("n=1", "grid: {n: [1, 0]}", "1 / n")
    failed = cli(f"run {file} jobs=1")
    assert (failed.status, failed.err.count("\n")) == (2, 1)
    assert "n=0, replicate 0: ZeroDivisionError" in failed.err
    replayed = cli(failed.err.partition("run: simstudy")[2])
    assert replayed.status == 1
    assert "1 / n" in replayed.err


@pytest.mark.slow
def test_a_design_that_hangs_costs_one_time_limit(cli):
    body = "open('tried', 'a').write('x'); __import__('time').sleep(60)"
    failed = cli(f"run {own_study('n=1', body=body)} n=range(0,50) time_limit=0.5")
    assert (failed.status, Path("tried").read_text()) == (2, "x")
    assert "n=0, replicate 0" in failed.err


def test_columns_that_only_plots_need_do_not_count_towards_the_limit():
    many = "methods: [{use: 'own.py:mean', options: {n: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}}]"
    assert len(load(own_study("n=1", many), "replicates=10000000").methods) == 10
    with pytest.raises(InputError, match="too many values in a cell"):
        load("own.yaml", "replicates=10000000", "metrics=bias,mse")
