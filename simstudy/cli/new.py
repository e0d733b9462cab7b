"""`simstudy new`."""

import shlex
from pathlib import Path

from simstudy.cli.words import split, text_values
from simstudy.errors import InputError, unknown
from simstudy.files.atomic import write_file
from simstudy.library import catalog
from simstudy.study.invocation import user_path

_TEMPLATE = catalog.EXPERIMENTS / "template"
_TEMPLATE_R = catalog.EXPERIMENTS / "template_r"


def main(arguments: list[str]) -> int:
    # One word alone is the folder, even if its name holds an equals sign.
    alone = len(arguments) == 1 and not arguments[0].startswith("language=")
    names, words = (arguments, []) if alone else split(arguments)
    language = text_values(words, ["language"]).get("language", "Python")
    if language.lower() not in ("python", "r"):
        raise unknown("language", language, ["Python", "R"])
    if len(names) != 1:
        raise InputError("name one new folder, as in `simstudy new my_study`")
    folder = user_path(names[0])
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise InputError(f"{folder} is already there; choose another name")
    study = folder / f"{folder.resolve().name}.yaml"
    files = _in_r(_files(_TEMPLATE)) if language.lower() == "r" else _files(_TEMPLATE)
    for name, content in sorted(files.items()):
        target = study if name == "study.yaml" else folder / name
        write_file(target, content)
        print(f"Wrote {target}")
    print(f"Run it with: {shlex.join(['simstudy', 'run', str(study)])}")
    return 0


def _files(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def _in_r(files: dict[str, bytes]) -> dict[str, bytes]:
    """The same study, with each Python file that has a twin in R replaced by it."""
    for name, content in _files(_TEMPLATE_R).items():
        twin = Path(name).with_suffix(".py").name
        del files[twin]
        files[name] = content
        files["study.yaml"] = files["study.yaml"].replace(twin.encode(), name.encode())
    return files
