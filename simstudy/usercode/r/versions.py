"""R and its packages as a kind of dependency: `r:version`, `r:glmnet`."""

from simstudy.study.streams import digest
from simstudy.usercode.r import session
from simstudy.usercode.r.failures import RMissing
from simstudy.usercode.r.from_r import from_r


def current(name: str) -> str:
    try:
        with session.left_as_found(), session.opened() as r:
            return digest(from_r(r.ask("versions", names=[name]))[name])
    except RMissing:
        return "no R"
