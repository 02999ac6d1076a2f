// Arrays of samples that are cut into slots of one length, each with a beam or a channel of its own.
#pragma once

#include <algorithm>

#include "beamlink/samples.hpp"
#include "python/arguments.hpp"

namespace beamlink::python {

template <class T>
using Input = py::array_t<T, py::array::c_style | py::array::forcecast>;
using Output = py::array_t<Sample, py::array::c_style>;

/// Products of a sample and a weight that take as long as one hypothesis of a posterior, for `ReleaseGilFor`.
inline constexpr Index products_a_cell = 256;

/// `values` itself if it is already such an array, which is far quicker than pybind11's own conversion.
template <class T>
Input<T> as_input(py::handle values) {
    return py::isinstance<Input<T>>(values) ? py::reinterpret_borrow<Input<T>>(values)
                                            : Input<T>(py::reinterpret_borrow<py::object>(values));
}

/// Calls `visit(slot, start, count)` for each slot's share of `samples` samples, which begin `passed` samples
/// into the first slot. The last of the slots goes on for ever.
template <class Visit>
void for_each_slot(Index slots, Index slot_samples, Index passed, Index samples, Visit visit) {
    if (slots < 1 || passed < 0 || (slots > 1 && slot_samples < 1)) {
        throw py::value_error("there must be a slot, slots must have samples, and passed must be 0 or more");
    }
    for (Index start = 0; start < samples;) {
        const Index slot = slots > 1 ? std::min((passed + start) / slot_samples, slots - 1) : 0;
        const Index stop = slot == slots - 1 ? samples : std::min(samples, (slot + 1) * slot_samples - passed);
        visit(slot, start, stop - start);
        start = stop;
    }
}

}  // namespace beamlink::python
