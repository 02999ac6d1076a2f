import sys

from beamlink.cli import main

sys.exit(main())
