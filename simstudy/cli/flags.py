"""The flags that Hydra's users type, turned into simstudy's own words."""

from pathlib import Path

from simstudy.errors import InputError

_VERBS = ("run", "show", "replay")
_IDLE = ("--multirun", "-m", "--resolve")  # a list is always swept, and `show` always resolves
_WITH_VALUE = {
    **dict.fromkeys(("--cfg", "-c"), "cfg"),
    **dict.fromkeys(("--config-name", "-cn"), "name"),
    **dict.fromkeys(("--config-path", "-cp", "--config-dir", "-cd"), "folder"),
}


def without_flags(verb: str, words: list[str]) -> tuple[str, list[str]]:
    """`run --cfg job` is `show`. A flag that has no such meaning is refused."""
    rest, values, remaining = [], {}, iter(words)
    for word in remaining:
        flag, _, value = word.partition("=")
        if verb in _VERBS and flag in _WITH_VALUE:
            values[_WITH_VALUE[flag]] = value or next(remaining, "")
        elif verb in _VERBS and word in _IDLE:
            continue
        elif word.startswith("--"):
            raise InputError(f"unknown option {word}; keys are written as {flag.lstrip('-')}=VALUE")
        else:
            rest.append(word)
    if values.get("cfg", "job") not in ("job", "all"):
        raise InputError("write --cfg job; a study has no configuration but its own")
    if values.keys() & {"name", "folder"}:
        rest.insert(0, _experiment(values.get("folder", ""), values.get("name", "config")))
    return "show" if "cfg" in values else verb, rest


def _experiment(folder: str, name: str) -> str:
    from simstudy.library import catalog  # YAML is not loaded before a verb needs it

    file = Path(folder, name if name.endswith((".yaml", ".yml")) else f"{name}.yaml")
    is_built_in = not folder and name in catalog.files(catalog.EXPERIMENTS) and not file.exists()
    return name if is_built_in else str(file)
