"""What import-linter cannot check of the layout."""

import ast
import re
from pathlib import Path

import pytest

import simstudy
from simstudy.library import catalog

PACKAGE = Path(simstudy.__file__).parent
FOLDERS = sorted(path.parent for path in PACKAGE.glob("*/__init__.py"))


@pytest.mark.parametrize("folder", ["study", "engine", "store", "analysis", "tables", "usercode"])
def test_the_general_parts_name_no_paper_or_method(folder):
    papers = [path.name.rstrip("0123456789") for path in PACKAGE.glob("library/*[0-9]")]
    methods = {name.partition("_")[0] for name in catalog.methods()} - {"kernel", "supervised"}
    names = re.compile(rf"\b({'|'.join([*papers, *methods, 'pmse'])})\b", re.IGNORECASE)
    assert len(papers) == 2
    assert not [
        file.name for file in (PACKAGE / folder).rglob("*.py") if names.search(file.read_text())
    ]


@pytest.mark.parametrize("folder", FOLDERS, ids=Path.name.fget)
def test_each_folder_says_its_job_and_is_on_the_map(folder):
    assert ast.get_docstring(ast.parse((folder / "__init__.py").read_text()))
    assert f"`{folder.name}/`" in (PACKAGE.parent / "docs/architecture.md").read_text()
