"""Prints the run-time dependencies, from the pyproject.toml given, that this Python lacks."""

import re
import sys
import tomllib
from importlib import metadata
from pathlib import Path

requirements = tomllib.loads(Path(sys.argv[1]).read_text())["project"]["dependencies"]
names = [re.split(r"[^\w.-]", requirement)[0] for requirement in requirements]
print(*(name for name in names if not any(metadata.distributions(name=name))))
