"""A file as its top-level statements, each without its comments, docstrings and position."""

import ast
import copy
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

from simstudy.study.streams import digest
from simstudy.usercode.python.bytecode import Mentions, mentions

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
DEFINITIONS = (*_FUNCTIONS, ast.ClassDef)
_GUARDS = ("__name__ == '__main__'", "'__main__' == __name__")
_VALUE = re.compile(
    r"(int|float|str|bool|len|(pathlib\.)?Path|os\.path\.(join|dirname|abspath)|os\.getenv"
    r"|os\.environ\.get)\([^()]*(\([^()]*\)[^()]*)*\)(\.parent|\.resolve\(\)|\.parents\[\d\])*"
)
_FIXED = (ast.Constant, ast.Tuple, ast.UnaryOp, ast.BinOp, ast.unaryop, ast.operator, ast.Load)


@dataclass(eq=False)
class Statement:
    node: ast.stmt
    docs: list[str]

    @cached_property
    def digest(self) -> str:
        made = self.mentions.imports
        if self.is_import and made:
            return digest(made[0].level, made[0].bound, made[0].target)
        return digest(ast.dump(self.node))

    @cached_property
    def mentions(self) -> Mentions:
        return _mentions([self.node])

    @cached_property
    def lines(self) -> range:
        parts = [self.node, *getattr(self.node, "decorator_list", ())]
        return range(min(part.lineno for part in parts), (self.node.end_lineno or 0) + 1)

    @property
    def is_import(self) -> bool:
        return isinstance(self.node, ast.Import | ast.ImportFrom)

    @cached_property
    def run_at_import(self) -> list[ast.AST]:
        return list(_eager(self.node))

    @cached_property
    def names_at_import(self) -> set[str]:
        names = (node for node in self.run_at_import if isinstance(node, ast.Name))
        return {name.id for name in names if isinstance(name.ctx, ast.Load)}

    @cached_property
    def callees(self) -> list[str]:
        """What importing it calls, as written."""
        nodes = self.run_at_import
        called = [node.func for node in nodes if isinstance(node, ast.Call)]
        called += [each for node in nodes for each in getattr(node, "decorator_list", ())]
        called += [node.iter for node in nodes if isinstance(node, ast.For | ast.comprehension)]
        called += [node.context_expr for node in nodes if isinstance(node, ast.withitem)]
        return [ast.unparse(each) for each in called if not isinstance(each, ast.Call)]

    @cached_property
    def acts(self) -> bool:
        """Whether it is there for what it does, and not for a name that it makes."""
        return any(
            isinstance(node, ast.Expr | ast.AugAssign | ast.Raise)
            or (isinstance(node, ast.Attribute | ast.Subscript) and _is_target(node))
            or (isinstance(node, ast.ImportFrom) and node.module == "__future__")
            for node in self.run_at_import
        )

    @cached_property
    def sets_state(self) -> bool:
        """Whether any of it sets a global, or an attribute of anything but `self`."""
        owners = (
            n.value for n in ast.walk(self.node) if isinstance(n, ast.Attribute) and _is_target(n)
        )
        by_name = {"setattr", "delattr"} & self.mentions.words
        return bool(self.mentions.rebinds or by_name) or any(
            ast.unparse(o) != "self" for o in owners
        )

    @cached_property
    def is_fixed(self) -> bool:
        """Whether what it makes can hold no state: an import, a constant or a plain definition."""
        return _is_fixed(self.node)

    @cached_property
    def is_value(self) -> bool:
        """Whether it works out a number, a text or a path, which nothing can be stored in."""
        return isinstance(self.node, ast.Assign | ast.AnnAssign) and _is_value(self.node.value)

    def without_formulas(self, takes_formula: Callable[[list[str]], bool]) -> "Statement":
        """A copy without the formulas that are written out in calls, nor their callees."""
        node = copy.deepcopy(self.node)
        for call in [each for each in ast.walk(node) if isinstance(each, ast.Call)]:
            named = [each for each in call.keywords if "formula" in (each.arg or "formula")]
            given = [*call.args[:1], *(each.value for each in named)]
            are_texts = given and all(isinstance(each, ast.Constant) for each in given)
            if are_texts and takes_formula(ast.unparse(call.func).split(".")):
                root = call.func
                while isinstance(root, ast.Attribute):
                    root = root.value
                call.func, call.args = root, call.args[1:]
                call.keywords = [each for each in call.keywords if each not in named]
                if isinstance(root, ast.Name):
                    root.id = "_"
        return Statement(node, [])


def _is_value(node: ast.expr | None) -> bool:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div):
        return isinstance(node.right, ast.Constant) and isinstance(node.right.value, str)
    return isinstance(node, ast.JoinedStr) or bool(node and _VALUE.fullmatch(ast.unparse(node)))


def _is_target(node: ast.Attribute | ast.Subscript) -> bool:
    return not isinstance(node.ctx, ast.Load)


def _is_fixed(node: ast.AST | None) -> bool:
    if isinstance(node, DEFINITIONS):
        marks = {ast.unparse(each).partition("(")[0].split(".")[-1] for each in node.decorator_list}
        if not marks <= {"dataclass", "staticmethod", "property", "batched", "njit", "jit"}:
            return False
        if isinstance(node, ast.ClassDef):
            return all(map(_is_fixed, node.body))
        return all(map(_is_fixed, [*node.args.defaults, *node.args.kw_defaults]))
    if isinstance(node, ast.Assign | ast.AnnAssign):
        return _is_fixed(node.value)
    if node is None or isinstance(node, ast.Import | ast.ImportFrom | ast.Pass):
        return True
    return all(isinstance(part, _FIXED) for part in ast.walk(node))


def _eager(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    for name, value in ast.iter_fields(node):
        if not (name == "body" and isinstance(node, (*_FUNCTIONS, ast.Lambda))):
            for child in value if isinstance(value, list) else [value]:
                if isinstance(child, ast.AST):
                    yield from _eager(child)


def _mentions(body: list[ast.stmt]) -> Mentions:
    try:
        with warnings.catch_warnings(action="ignore"):
            return mentions(compile(ast.Module(body, []), "", "exec", dont_inherit=True))
    except SyntaxError:  # importing it will say so
        return Mentions()


def parse(source: bytes) -> ast.Module:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(source)
    except (SyntaxError, ValueError):  # stands for the text, so that mending it is a change
        return ast.parse(f"raise SyntaxError({digest(source.hex())!r})")


def _is_text(node: object) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _take_docs(top: ast.AST) -> list[str]:
    docs = []
    for node in ast.walk(top):
        for name in ("body", "orelse", "finalbody"):
            if isinstance(block := getattr(node, name, None), list) and block:
                docs += [ast.dump(each) for each in block if _is_text(each)]
                kept = [each for each in block if not _is_text(each)]
                block[:] = kept or [ast.copy_location(ast.Pass(), block[0])]
    return docs


def _separate(body: list[ast.stmt]) -> Iterator[ast.stmt]:
    for node in body:
        if isinstance(node, ast.If) and ast.unparse(node.test) in _GUARDS:
            yield from _separate(node.orelse)
        elif isinstance(node, ast.Import):
            yield from (ast.copy_location(ast.Import([name]), node) for name in node.names)
        elif isinstance(node, ast.ImportFrom):
            for name in node.names:
                yield ast.copy_location(ast.ImportFrom(node.module, [name], node.level), node)
        elif not _is_text(node):
            yield node


@lru_cache(512)
def statements(source: bytes) -> list[Statement]:
    """Those that an import runs. Each name of an import statement is one of its own."""
    return [Statement(node, _take_docs(node)) for node in _separate(parse(source).body)]


@lru_cache(512)
def whole(source: bytes) -> str:
    """A digest of all that importing a file could do."""
    found = statements(source)
    docs = documentation(source) if b"__doc__" in source else []
    return digest([ast.dump(statement.node) for statement in found], docs)


def documentation(source: bytes) -> list[str]:
    return _take_docs(parse(source))
