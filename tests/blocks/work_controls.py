"""Opens a generated Qt example and works its controls. The test's time limit ends a wait that fails."""

import runpy
import sys
import time
from pathlib import Path

import numpy as np
from PyQt5 import Qt


def wait_until(condition):
    while not condition():
        application.processEvents()
        time.sleep(0.01)


def steer_array(window):
    def gain():
        return abs(np.vdot(window.combiner.weights(), window.wave.weights()))

    assert gain() < 0.9
    window.set_beam_deg(100)
    window.set_source_deg(100)
    assert gain() > 0.999
    wait_until(lambda: window.scope.nitems_read(0) > 100)


def dashboard(window):
    display = window.display

    def settles(condition):
        display.rows.clear()
        wait_until(lambda: len(rows := list(display.rows)[-40:]) == 40 and all(map(condition, rows)))
        return display.rows[-1]

    settles(lambda row: row.state == "track" and row.loss_db < 3)
    window.set_speed_mps(0)
    parked = settles(lambda row: row.range_m == display.rows[-1].range_m)
    window.set_snr_db(35)
    settles(lambda row: abs(row.snr_db - parked.snr_db - 10) < 2)
    window.set_snr_db(25)
    button = window.findChild(Qt.QPushButton)
    button.setDown(True)
    button.pressed.emit()
    settles(lambda row: row.state != "track" and row.snr_db < 0)
    button.released.emit()
    settles(lambda row: row.state == "track" and row.loss_db < 3)
    wait_until(lambda: display._heat._image.image is not None and "Tracking" in display._status.text)
    assert (display.failure, display.dropped) == (None, 0)


def packets(window):
    def packets_in_30_blocks():
        window.display.rows.clear()
        before = window.counter.packets
        wait_until(lambda: len(window.display.rows) >= 30)
        return window.counter.packets - before

    wait_until(lambda: window.counter.packets > 20)
    button = window.findChild(Qt.QPushButton)
    button.setDown(True)
    button.pressed.emit()
    wait_until(lambda: packets_in_30_blocks() == 0)
    button.released.emit()
    wait_until(lambda: packets_in_30_blocks() > 3)


application, script = Qt.QApplication([]), Path(sys.argv[1])
window = runpy.run_path(str(script))[script.stem]()
window.start()
window.show()
{"steer_array": steer_array, "dashboard": dashboard, "packets": packets}[script.stem](window)
window.stop()
window.wait()
print("done")
