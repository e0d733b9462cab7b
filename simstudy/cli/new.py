"""`simstudy new`."""

import shlex
from pathlib import Path

from simstudy.errors import InputError
from simstudy.files.atomic import write_file
from simstudy.library import catalog
from simstudy.study.invocation import user_path

_TEMPLATE = catalog.EXPERIMENTS / "template"


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        raise InputError("name one new folder, as in `simstudy new my_study`")
    folder = user_path(arguments[0])
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise InputError(f"{folder} is already there; choose another name")
    study = folder / f"{folder.resolve().name}.yaml"
    for source in sorted(filter(Path.is_file, _TEMPLATE.iterdir())):
        target = study if source.suffix == ".yaml" else folder / source.name
        write_file(target, source.read_bytes())
        print(f"Wrote {target}")
    print(f"Run it with: {shlex.join(['simstudy', 'run', str(study)])}")
    return 0
