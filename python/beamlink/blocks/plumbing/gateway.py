"""A Python block that is cheaper for the scheduler to call. A closed loop makes many calls of few items.

The savings rest on GNU Radio's private workings, so under a version that is not known they are left out.
"""

import ctypes
import inspect
import re
import sys
import threading
from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from gnuradio import gr

KNOWN_VERSIONS = (3, 10, 5), (3, 10, 12)  # the first and the last, both tested
HOOK_PARAMETERS = ["self", "noutput_items", "ninput_items", "input_items", "output_items"]

_python = ctypes.PyDLL(None)  # a handle of our own, so that these prototypes are too
_address = _python.PyCapsule_GetPointer
_address.restype, _address.argtypes = ctypes.c_void_p, [ctypes.py_object, ctypes.c_char_p]
_Memory = ctypes.c_char * sys.maxsize  # one class serves buffers of every length


def _is_known() -> bool:
    version = tuple(map(int, re.findall(r"\d+", gr.version())[:3]))
    hook = getattr(gr.basic_block, "handle_general_work", None)
    return (
        KNOWN_VERSIONS[0] <= version <= KNOWN_VERSIONS[1]
        and inspect.isfunction(hook)
        and list(inspect.signature(hook).parameters) == HOOK_PARAMETERS
    )


IS_LEAN = _is_known()


class LeanBlock(gr.basic_block):
    """Unlike `gr.basic_block`, makes no class for every buffer and no thread state for every call."""

    def __init__(self, name: str, inputs: Sequence[Any], outputs: Sequence[Any]) -> None:
        gr.basic_block.__init__(self, name=name, in_sig=list(inputs), out_sig=list(outputs))
        self._input_types, self._output_types = (list(map(np.dtype, types)) for types in (inputs, outputs))
        self._thread_state = threading.local()  # `kept` is what PyGILState_Ensure returned in that thread

    def __init_subclass__(cls) -> None:
        if IS_LEAN:  # the scheduler asks for a dozen forecasts after each call of `general_work`
            cls.handle_forecast = cls.forecast

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1] * ninputs

    def start(self) -> bool:
        # The scheduler calls start() and stop() in the block's thread. The extra count keeps its state alive.
        if IS_LEAN and not hasattr(self._thread_state, "kept"):
            self._thread_state.kept = _python.PyGILState_Ensure()
        return True

    def stop(self) -> bool:
        if hasattr(self._thread_state, "kept"):
            _python.PyGILState_Release(vars(self._thread_state).pop("kept"))
        return True

    def _work_on_views(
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

    if IS_LEAN:
        handle_general_work = _work_on_views


def _view(capsule: object, item: np.dtype[Any], count: int) -> Any:
    memory = _Memory.from_address(_address(capsule, None))
    return np.ndarray((count, *item.shape), item.base, cast(Any, memory))
