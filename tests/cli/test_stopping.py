"""A signal stops the command, though it lands where Python would drop or wrap what it raises."""

import signal
import sys
import time

import pytest

from simstudy.cli import dispatch, main
from simstudy.errors import InputError


def in_a_finalizer(number):
    class Garbage:
        def __del__(self):
            signal.raise_signal(number)

    Garbage()
    for _ in range(3000):
        time.sleep(0.01)


def while_a_class_is_made(number):
    class Field:
        def __set_name__(self, owner, name):
            signal.raise_signal(number)

    class Keys:
        key = Field()


def under_an_error_of_ours(number):
    try:
        signal.raise_signal(number)
    except BaseException:
        raise InputError("it could not be loaded") from None


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("land", [in_a_finalizer, while_a_class_is_made, under_an_error_of_ours])
def test_a_signal_stops_the_command_wherever_it_lands(land, number, monkeypatch, capsys):
    monkeypatch.setattr(dispatch, "_dispatch", lambda words, own_process: land(number))
    assert main(["list"]) == 128 + number
    assert capsys.readouterr().err == "simstudy: stopped\n"


def test_another_error_in_a_finalizer_is_reported_as_before(monkeypatch):
    class Garbage:
        def __del__(self):
            raise ValueError

    def litter(words, own_process):
        Garbage()
        return 0

    reported = []
    monkeypatch.setattr(sys, "unraisablehook", reported.append)
    monkeypatch.setattr(dispatch, "_dispatch", litter)
    assert main(["list"]) == 0
    assert [each.exc_type for each in reported] == [ValueError]
    assert sys.unraisablehook == reported.append
