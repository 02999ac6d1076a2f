#include "python/samples.hpp"

#include "python/slots.hpp"

namespace beamlink::python {
namespace {

using namespace pybind11::literals;

/// Calls `apply(weights, start, count)` for each slot's share of the samples.
template <class Apply>
void with_each_beam(const py::list& beams, Index slot_samples, Index passed, const py::array& samples,
                    const py::array& vectors, Apply apply) {
    std::vector<Input<Complex>> weights;
    for (const py::handle beam : beams) {
        weights.push_back(as_input<Complex>(beam));
        if (vectors.size() != samples.size() * weights.back().size()) {
            throw py::value_error("vectors must have a row for each sample and a column for each weight");
        }
    }
    const Index count = samples.size();
    const ReleaseGilFor release(vectors.size() / products_a_cell);
    for_each_slot(Index(weights.size()), slot_samples, passed, count, [&](Index slot, Index start, Index length) {
        apply(View<Complex>(weights[slot].data(), weights[slot].size()), start, length);
    });
}

Aperture read_aperture(py::handle shares, py::handle delays) {
    Aperture aperture{read<Complex>("shares", shares, {any_length}), {}};
    aperture.delays = read<double>("delays", delays, {Index(aperture.shares.size())});
    return aperture;
}

}  // namespace

void bind_samples(py::module_& module) {
    module.def(
        "spread",
        [](py::handle values, const py::list& beams, Output vectors, Index slot_samples, Index passed) {
            const auto samples = as_input<Sample>(values);
            Sample* const out = vectors.mutable_data();
            with_each_beam(beams, slot_samples, passed, samples, vectors, [&](auto weights, Index start, Index count) {
                spread(samples.data() + start, count, weights, out + start * weights.size());
            });
        },
        "samples"_a, "beams"_a, "vectors"_a.noconvert(), "slot_samples"_a = 0, "passed"_a = 0);
    module.def(
        "combine",
        [](py::handle values, const py::list& beams, Output samples, Index slot_samples, Index passed) {
            const auto vectors = as_input<Sample>(values);
            Sample* const out = samples.mutable_data();
            with_each_beam(beams, slot_samples, passed, samples, vectors, [&](auto weights, Index start, Index count) {
                combine(vectors.data() + start * weights.size(), count, weights, out + start);
            });
        },
        "vectors"_a, "beams"_a, "samples"_a.noconvert(), "slot_samples"_a = 0, "passed"_a = 0);
    module.def(
        "add_path",
        [](const Input<Sample>& input, Index first, Output out, Complex gain, double delay, double doppler,
           py::handle tx_shares, py::handle tx_delays, py::handle rx_shares, py::handle rx_delays) {
            const Path path{gain, delay, doppler, read_aperture(tx_shares, tx_delays),
                            read_aperture(rx_shares, rx_delays)};
            Sample* const data = out.mutable_data();
            const ReleaseGilFor release(out.size());
            add_path(path, input.data(), input.size(), first, out.size(), data);
        },
        "input"_a, "first"_a, "out"_a.noconvert(), py::kw_only(), "gain"_a, "delay"_a, "doppler"_a, "tx_shares"_a,
        "tx_delays"_a, "rx_shares"_a, "rx_delays"_a);
}

}  // namespace beamlink::python
