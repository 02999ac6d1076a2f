#pragma once

#include <pybind11/pybind11.h>

namespace beamlink::python {

/// Adds BeamPattern, Codebook and BeamSearch.
void bind_search(pybind11::module_& module);

}  // namespace beamlink::python
