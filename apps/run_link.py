#!/usr/bin/env python3
"""`beamlink run`, from a checkout. Whichever Python starts it, it runs in the checkout's .venv."""

import os
import shlex
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"

if __name__ == "__main__":
    if not (VENV / "setup-done").exists():
        folder = "" if Path.cwd() == ROOT else f" -C {shlex.quote(str(ROOT))}"
        sys.exit(f"gr-beamlink is not set up yet. Run: make{folder} setup")
    python = VENV / "bin" / "python"
    if Path(sys.executable).parent.resolve() != python.parent.resolve():
        os.execv(python, [str(python), __file__, *sys.argv[1:]])

    from beamlink.cli import main

    sys.exit(main(["run", *sys.argv[1:]]))
