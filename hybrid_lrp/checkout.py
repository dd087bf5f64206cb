"""Finds the three top-level folders from a clone in which the links to them are plain files.

Git makes them so on Windows. Python prefers a package in the working folder to the installed one.
"""

import sys
from pathlib import Path

_PACKAGE = Path(__file__).parent

if not (_PACKAGE / "instances").is_dir():
    sys.modules["hybrid_lrp"].__path__.append(str(_PACKAGE.parent))
