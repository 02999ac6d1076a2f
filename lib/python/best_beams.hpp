#pragma once

#include <pybind11/pybind11.h>

namespace beamlink::python {

void bind_best_beams(pybind11::module_& module);

}  // namespace beamlink::python
