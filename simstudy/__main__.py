"""`python -m simstudy` is the `simstudy` command."""

import os
import sys

# Python puts the current folder first, where a user's random.py would hide the standard one.
if sys.path[0] in ("", os.getcwd()):  # noqa: PTH109 (pathlib may be hidden too)
    sys.path.append(sys.path.pop(0))

from simstudy.cli import main

raise SystemExit(main())
