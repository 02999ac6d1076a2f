#pragma once

#include <pybind11/pybind11.h>

namespace beamlink::python {

void bind_plane_waves(pybind11::module_& module);

}  // namespace beamlink::python
