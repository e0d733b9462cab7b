"""Where and how a study runs. None of it changes a figure."""

import re
from pathlib import Path

from simstudy.config import limits
from simstudy.config.keys import ExperimentKeys
from simstudy.errors import InputError
from simstudy.study.experiment import RESULTS, Settings
from simstudy.study.invocation import user_path

SETTINGS = (
    *("jobs", "engine", "engine.address", "out", "store", "strict"),
    *("verify", "confirm", "keep", "share"),
)


def load_settings(keys: ExperimentKeys) -> Settings:
    if keys.jobs is not None and not 1 <= keys.jobs <= limits.JOBS:
        raise InputError(f"jobs must be from 1 to {limits.JOBS:,}, not {keys.jobs}")
    if keys.engine.address and keys.engine.name != "dask":
        raise InputError("engine.address names a Dask scheduler, so it needs engine=dask")
    if keys.keep < 0:
        raise InputError(f"keep must be 0 or more bytes, not {keys.keep}")
    return Settings(
        jobs=keys.jobs,
        engine=keys.engine.name,
        address=keys.engine.address,
        out=_folder("out", keys.out) if keys.out else RESULTS,
        store=_folder("store", keys.store),
        strict=keys.strict,
        verify=keys.verify,
        confirm=keys.confirm,
        keep=keys.keep,
        share=_share(keys.share),
    )


def _folder(key: str, text: str) -> Path:
    if "${" in text:
        raise InputError(f"{key}={text} holds an interpolation that is not resolved")
    return user_path(text)


def _share(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    found = re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", text)
    if not (found and 1 <= int(found[1]) <= int(found[2])):
        raise InputError(f"share must be i/n, with i from 1 to n, such as 2/8, not {text}")
    return int(found[1]), int(found[2])
