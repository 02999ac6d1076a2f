"""A Qt sink that shows a link at work. It needs PyQt5 and pyqtgraph, as GNU Radio's own Qt blocks do."""

import PyQt5.QtWidgets  # noqa: F401  # pyqtgraph takes the binding that is loaded already

from beamlink.blocks.qt.dashboard import Dashboard

__all__ = ["Dashboard"]
