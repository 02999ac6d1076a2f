"""A Python block that is cheaper for the scheduler to call. A closed loop makes many calls of few items."""

import ctypes
import threading
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np
from gnuradio import gr

_python = ctypes.PyDLL(None)  # a handle of our own, so that these prototypes are too
_address = _python.PyCapsule_GetPointer
_address.restype, _address.argtypes = ctypes.c_void_p, [ctypes.py_object, ctypes.c_char_p]


class LeanBlock(gr.basic_block):
    """Unlike `gr.basic_block`, makes no class for every buffer and no thread state for every call."""

    def __init__(self, name: str, inputs: Sequence[Any], outputs: Sequence[Any]) -> None:
        gr.basic_block.__init__(self, name=name, in_sig=list(inputs), out_sig=list(outputs))
        self._input_types, self._output_types = (list(map(np.dtype, types)) for types in (inputs, outputs))
        self._kept: dict[int, int] = {}  # by thread, what PyGILState_Ensure returned

    def start(self) -> bool:
        # The scheduler calls start() and stop() in the block's thread. The extra count keeps its state alive.
        if threading.get_ident() not in self._kept:
            self._kept[threading.get_ident()] = _python.PyGILState_Ensure()
        return True

    def stop(self) -> bool:
        if threading.get_ident() in self._kept:
            _python.PyGILState_Release(self._kept.pop(threading.get_ident()))
        return True

    def handle_general_work(
        self,
        noutput_items: int,
        ninput_items: Sequence[int],
        input_items: Sequence[Any],
        output_items: Sequence[Any],
    ) -> int:
        inputs = list(map(_view, input_items, self._input_types, ninput_items))
        outputs = list(map(_view, output_items, self._output_types, [noutput_items] * len(output_items)))
        produced: int = self.general_work(inputs, outputs)
        return produced


def _view(capsule: object, item: np.dtype[Any], count: int) -> Any:
    layout = {
        "data": (_address(capsule, None), False),
        "typestr": item.base.str,
        "shape": (count, *item.shape),
        "version": 3,
    }
    return np.asarray(SimpleNamespace(__array_interface__=layout))
