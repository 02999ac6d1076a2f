#pragma once

#include <pybind11/pybind11.h>

namespace beamlink::python {

/// Gives the bound Stage class its `observe` method.
void add_observe(pybind11::handle stage_class);

}  // namespace beamlink::python
