#pragma once

#include <pybind11/pybind11.h>

namespace beamlink::python {

/// Adds the default tracker's two halves, and its filter.
void bind_tracking(pybind11::module_& module);

}  // namespace beamlink::python
