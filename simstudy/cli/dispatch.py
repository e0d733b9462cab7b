"""Hand a command line to its verb, whose module is imported only then, and report what stops it.

The words are names and Hydra's key=value, with keys that depend on the design. argparse, click
and typer would have nothing to declare, and would pass them all on unread.
"""

import gc
import importlib
import os
import sys
from collections.abc import Sequence
from types import ModuleType

import simstudy
from simstudy.cli.flags import without_flags
from simstudy.cli.help import OVERVIEW, VERBS
from simstudy.cli.stopping import signal_of, stoppable
from simstudy.errors import SimstudyError, unknown
from simstudy.report import painter

_OBJECTS_PER_COLLECTION = 50_000  # imports make many, and they last


def main(arguments: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if arguments is None else [*arguments]
    try:
        with stoppable():
            status = _dispatch(words, own_process=arguments is None)
            sys.stdout.flush()
        return status
    except SimstudyError as error:
        _complain(" ".join(str(error).splitlines()))
        return 2
    except KeyboardInterrupt as interruption:
        resumable = ". Finished fits are stored; run the same command to go on"
        _complain("stopped" + (resumable if words[:1] == ["run"] else ""))
        return 128 + signal_of(interruption)
    except BrokenPipeError:  # as in `simstudy list | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        _complain(f"{error.filename or 'a file'}: {error.strerror or error}")
        return 2
    except MemoryError:
        _complain("out of memory; try fewer jobs, replicates or cells")
        return 2


def _complain(message: str) -> None:
    visible = "".join(character if character.isprintable() else " " for character in message)
    print(f"simstudy: {visible}", file=sys.stderr)


def _dispatch(arguments: Sequence[str], own_process: bool) -> int:
    if arguments[:1] == ["help"]:
        arguments = [*arguments[1:], "--help"]
    if arguments[:1] in (["--multirun"], ["-m"]):
        arguments = arguments[1:]
    verb, *rest = arguments or ["--help"]
    if verb in ("--help", "-h"):
        print(OVERVIEW)
    elif verb in ("--version", "-V"):
        print(f"simstudy {simstudy.__version__}")
    elif verb not in VERBS:
        raise unknown("command", verb, [*VERBS, "--help", "--version"])
    elif "--help" in rest or "-h" in rest:
        print(VERBS[verb].strip("\n"))
    else:
        verb, rest = without_flags(verb, rest)
        status: int = (_started(verb, rest) if own_process else _module(verb)).main(rest)
        return status
    return 0


def _module(verb: str) -> ModuleType:
    return importlib.import_module(f"{__package__}.{verb}")


def _started(verb: str, words: list[str]) -> ModuleType:
    """The verb's module, in a process that is the command's own and so may be tuned."""
    if verb in ("run", "summarize") and not any(word.startswith("share=") for word in words):
        painter.start()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    module = _module(verb)
    gc.freeze()
    return module
