"""Writing an output folder whole."""

import hashlib
from collections.abc import Mapping
from contextlib import ExitStack
from shutil import copyfileobj
from typing import Any

import pandas as pd

from simstudy.files.atomic import abandoned, replacing
from simstudy.output.claiming import Claimed, check_free
from simstudy.output.folder import MANIFEST, REPLICATES, STUDY, content_key, our_files, to_json
from simstudy.output.rendering import Rendered
from simstudy.output.replicates import ReplicatesFile, write_replicates
from simstudy.report.painter import FIGURES


def write(
    folder: Claimed,
    rendered: Rendered,
    manifest: Mapping[str, Any],
    replicates: ReplicatesFile | pd.DataFrame | None = None,
) -> None:
    """Every file is written in full before the first takes its name."""
    path = folder.path
    check_free(path)
    figures = hashlib.sha256(b"".join(rendered.files.get(name, b"") for name in FIGURES))
    keys = {"findings": content_key(rendered.files), "figures": figures.hexdigest()[:16]}
    record = to_json({**manifest, **keys})
    files = {**rendered.files, MANIFEST: record}
    written = [*files, *[REPLICATES] * (replicates is not None)]
    stale = [path / name for name in our_files(path) if name not in written]
    with ExitStack() as renames:  # undone in reverse: study.json, which lists the rest, is first
        for name in sorted(written, key=lambda name: name == STUDY):
            with renames.enter_context(replacing(path / name)).open("wb") as file:
                if name in files:
                    file.write(files[name])
                elif isinstance(replicates, ReplicatesFile):
                    copyfileobj(replicates.finished(), file)
                else:
                    write_replicates(replicates, rendered.findings.study, file)
    for each in [*stale, *abandoned(path)]:
        each.unlink(missing_ok=True)
