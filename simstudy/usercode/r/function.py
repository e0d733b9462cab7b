"""An R function as the engine calls it, and a fitted model that stays in R."""

import hashlib
import itertools
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from simstudy.study.code import Call, Foreign, Outcome, Overdue
from simstudy.study.draws import Draw
from simstudy.usercode.r import drawn, session
from simstudy.usercode.r.failures import RCrash, exception
from simstudy.usercode.r.from_r import as_array, fields, from_r
from simstudy.usercode.r.results import OUTPUTS, as_result
from simstudy.usercode.r.serial import INTEGER, NA_INTEGER, Vector
from simstudy.usercode.r.session import Session
from simstudy.usercode.r.to_r import as_list, to_r

if TYPE_CHECKING:
    from simstudy.usercode.r.code import RCode

_STATE_WORDS = 624  # of the Mersenne Twister
_numbers = itertools.count()

Request = tuple[str, Vector | None]  # a call's name, and the call as R gets it


class RFunction(Foreign):
    def __init__(self, code: "RCode") -> None:
        self._code = code
        self.__name__ = code.name
        self.__signature__ = code.formals.signature()

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        """One call with a fixed seed. `inspect.signature` reads only what can be called."""
        with session.left_as_found():
            (outcome,) = self.call_each([Call(arguments, keywords, bytes(32))], None)
        if outcome.error:
            raise outcome.error
        return outcome.returned

    def as_draw(self, returned: Any) -> Draw:
        return returned if isinstance(returned, Draw) else drawn.as_draw(to_r(returned))

    def call_each(self, calls: Sequence[Call], time_limit: float | None) -> list[Outcome]:
        outcomes: dict[int, Outcome] = {}
        requests: dict[int, Request] = {}
        for index, call in enumerate(calls):
            try:
                requests[index] = self._request(call)
            except (TypeError, ValueError) as problem:
                outcomes[index] = Outcome(error=problem)
        while waiting := [index for index in requests if index not in outcomes]:
            try:
                replies = self._replies([requests[index] for index in waiting], time_limit)
            except (OSError, ImportError) as problem:  # R could not start, or load the file
                replies = [problem] * len(waiting)
            for index, reply in zip(waiting, replies, strict=False):
                outcomes[index] = self._outcome(reply, calls[index], requests[index], time_limit)
        return [outcomes[index] for index in range(len(calls))]

    def _request(self, call: Call) -> Request:
        words = np.frombuffer(hashlib.shake_128(call.seed).digest(4 * _STATE_WORDS), "<i4")
        name = str(next(_numbers))
        parts = {
            "id": name,
            "seed": Vector(INTEGER, np.maximum(words, NA_INTEGER + 1)),
            "arguments": as_list(call.arguments),
            "keywords": drawn.with_named_vectors(self._code.formals.keywords(call.keywords)),
        }
        return name, to_r(parts)

    def _replies(
        self, requests: Sequence[Request], time_limit: float | None, forget: bool = True
    ) -> list[dict[str, Any] | Exception]:
        """Up to the first call that ends R."""
        replies: list[dict[str, Any]] = []
        with self._code.running() as r:
            held = r.held.setdefault(self._code.token, set())
            if forget:
                held.clear()
            calls = as_list(request for _, request in requests)
            r.send("call", len(requests), token=self._code.token, calls=calls, forget=forget)
            try:
                for name, _ in requests:
                    replies.append(r.receive(time_limit))
                    self._code.take_news(replies[-1])
                    held.add(name)
            except (RCrash, Overdue) as problem:
                return [*replies, problem]
        return [*replies]

    def _outcome(
        self, reply: dict[str, Any] | Exception, call: Call, request: Request, limit: float | None
    ) -> Outcome:
        if isinstance(reply, Exception):
            return Outcome(error=reply, seconds=isinstance(reply, Overdue) * (limit or 0.0))
        outcome = Outcome(warning=from_r(reply.get("warning")) or "")
        outcome = outcome._replace(seconds=from_r(reply["seconds"]))
        if "failure" in reply:
            return outcome._replace(error=exception(from_r(reply["failure"])))
        value = reply["value"]
        try:
            if value and "simstudy_model" in value.text("class"):
                return outcome._replace(returned=RModel(self, request, limit, fields(value)))
            if not call.arguments:  # only a design gets no data
                return outcome._replace(returned=drawn.as_draw(value))
            return outcome._replace(returned=as_result(value, call.arguments[0]))
        except ValueError as problem:
            return outcome._replace(error=problem)

    @contextmanager
    def _holding(self, request: Request, time_limit: float | None) -> Iterator[Session]:
        """R with this call's model. If R has lost it, the same seed fits it again."""
        with session.left_as_found(), self._code.running() as r:
            if request[0] not in r.held.get(self._code.token, ()):
                (reply,) = self._replies([request], time_limit, forget=False)
                if isinstance(reply, Exception):
                    raise reply
            yield r

    def ask_model(self, verb: str, request: Request, time_limit: float | None, **rest: Any) -> Any:
        with self._holding(request, time_limit) as r:
            r.send(verb, token=self._code.token, id=request[0], **rest)
            reply = r.receive(time_limit)
        self._code.take_news(reply)
        if "warning" in reply:
            warnings.warn(from_r(reply["warning"]), stacklevel=3)
        return session.value_of(reply)


class RModel:
    """An object that R can predict with. Its components are attributes: `model.lambda_min`."""

    def __init__(
        self, function: RFunction, request: Request, limit: float | None, about: dict[str, Any]
    ) -> None:
        self._function, self._request, self._limit = function, request, limit
        self._class = from_r(about["class"])
        names = list(filter(None, about["names"].items))
        self._linear_form = about["linear"] and as_array(about["linear"])
        self._names = {name.replace(".", "_"): name for name in names} | {n: n for n in names}

    def predict(self, X: Any) -> np.ndarray:
        if (form := self._linear_form) is not None and np.ndim(X) == 2:
            return np.asarray(form[0] + np.asarray(X, float) @ form[1:])
        return as_array(self._function.ask_model("predict", self._request, self._limit, X=X))

    def __getattr__(self, name: str) -> Any:
        names = vars(self).get("_names", {})
        if name == "_asdict" and not names.keys().isdisjoint(OUTPUTS):  # it is also a result
            return lambda: as_result(self._parts(list(dict.fromkeys(names.values()))), None)
        if name not in names:
            raise AttributeError(name)
        return from_r(self._parts([names[name]]).items[0])

    def _parts(self, names: list[str]) -> Any:
        return self._function.ask_model("part", self._request, self._limit, names=names)

    def __repr__(self) -> str:
        return f"<an R object of class {self._class}>"
