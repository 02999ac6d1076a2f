#include "python/correlate.hpp"

#include "beamlink/correlate.hpp"
#include "python/arguments.hpp"

namespace beamlink::python {

void bind_correlate(py::module_& module) {
    using namespace py::literals;
    using Samples = py::array_t<Sample, py::array::c_style | py::array::forcecast>;
    using Places = py::array_t<std::int64_t, py::array::c_style | py::array::forcecast>;
    module.def(
        "correlate",
        [](const Samples& samples, const Samples& references, const Places& starts, const Places& rows,
           double frequency) {
            if (references.ndim() != 2) throw py::value_error("references must have a row for each pilot");
            // The GIL is kept: a batch takes less time than getting it back can.
            const auto values = correlate({samples.data(), samples.size()}, {references.data(), references.size()},
                                          references.shape(1), {starts.data(), starts.size()},
                                          {rows.data(), rows.size()}, frequency);
            return py::array_t<Complex>(Index(values.size()), values.data());
        },
        "samples"_a, "references"_a, "starts"_a, "rows"_a, "frequency"_a);
}

}  // namespace beamlink::python
