#include "python/correlate.hpp"

#include "beamlink/correlate.hpp"
#include "python/slots.hpp"

namespace beamlink::python {

void bind_correlate(py::module_& module) {
    using namespace py::literals;
    module.def(
        "correlate",
        [](py::handle sample_values, py::handle reference_values, py::handle start_values, py::handle row_values,
           double frequency) {
            const auto samples = as_input<Sample>(sample_values), references = as_input<Sample>(reference_values);
            const auto starts = as_input<std::int64_t>(start_values), rows = as_input<std::int64_t>(row_values);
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
