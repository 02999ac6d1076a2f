#include "python/samples.hpp"

#include "beamlink/samples.hpp"
#include "python/arguments.hpp"

namespace beamlink::python {
namespace {

using namespace pybind11::literals;
using Input = py::array_t<Sample, py::array::c_style | py::array::forcecast>;
using Output = py::array_t<Sample, py::array::c_style>;

constexpr Index values_a_cell = 32;  // as much work as one hypothesis of a posterior

Index check_sizes(const py::array& samples, const py::array& vectors, std::size_t elements) {
    if (vectors.size() != samples.size() * Index(elements)) {
        throw py::value_error("vectors must have a row for each sample and a column for each weight");
    }
    return vectors.size() / values_a_cell;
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
        [](const Input& samples, py::handle weights, Output vectors) {
            const auto applied = read<Complex>("weights", weights, {any_length});
            Sample* const out = vectors.mutable_data();
            const ReleaseGilFor release(check_sizes(samples, vectors, applied.size()));
            spread(samples.data(), samples.size(), applied, out);
        },
        "samples"_a, "weights"_a, "vectors"_a.noconvert());
    module.def(
        "combine",
        [](const Input& vectors, py::handle weights, Output samples) {
            const auto applied = read<Complex>("weights", weights, {any_length});
            Sample* const out = samples.mutable_data();
            const ReleaseGilFor release(check_sizes(samples, vectors, applied.size()));
            combine(vectors.data(), samples.size(), applied, out);
        },
        "vectors"_a, "weights"_a, "samples"_a.noconvert());
    module.def(
        "add_path",
        [](const Input& input, Index first, Output out, Complex gain, double delay, double doppler,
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
