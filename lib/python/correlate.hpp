#pragma once

#include <pybind11/pybind11.h>

namespace beamlink::python {

void bind_correlate(pybind11::module_& module);

}  // namespace beamlink::python
