"""Prints the folder for Python packages under the prefix given, relative to it."""

import sys
from pathlib import Path

prefix = Path(sys.argv[1])
searched = [
    folder.relative_to(prefix)
    for folder in map(Path, sys.path)
    if folder.name.endswith("-packages") and folder.parent.parent.parent == prefix
]
print(searched[0] if searched else f"lib/python3.{sys.version_info.minor}/site-packages")
