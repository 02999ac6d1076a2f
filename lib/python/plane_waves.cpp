#include "python/plane_waves.hpp"

#include "beamlink/plane_waves.hpp"
#include "checks.hpp"
#include "python/arguments.hpp"

namespace beamlink::python {
namespace {

template <class T>
using Input = py::array_t<T, py::array::c_style | py::array::forcecast>;

constexpr Index values_a_cell = 64;  // as much work as one hypothesis of a posterior

}  // namespace

void bind_plane_waves(py::module_& module) {
    using namespace py::literals;
    module.def(
        "steering_vectors",
        [](const Input<double>& cosines, double phase_a_cosine, Index elements) {
            std::vector<Index> shape(cosines.shape(), cosines.shape() + cosines.ndim());
            shape.push_back(check::integer("elements", elements, 1, 4096));
            py::array_t<Complex> vectors(shape);
            Complex* const out = vectors.mutable_data();
            for (Index index = 0; index < cosines.size(); ++index) {
                steering_vector(phase_a_cosine * cosines.data()[index], elements, out + index * elements);
            }
            return vectors;
        },
        "cosines"_a, "phase_a_cosine"_a, "elements"_a);
    module.def(
        "add_plane_waves",
        [](const Input<Complex>& gains, const Input<Complex>& tx, const Input<Complex>& rx, const Input<Sample>& input,
           py::array_t<Sample, py::array::c_style> out) {
            const bool matrices = tx.ndim() == 2 && rx.ndim() == 2 && input.ndim() == 2 && out.ndim() == 2;
            if (!matrices || tx.shape(0) != gains.size() || rx.shape(0) != gains.size() ||
                input.shape(1) != tx.shape(1) || out.shape(1) != rx.shape(1) || out.shape(0) != input.shape(0)) {
                throw py::value_error("tx and rx need a row a path, input and out a row a sample, and each a column an element");
            }
            Sample* const data = out.mutable_data();
            const Index count = input.shape(0), tx_size = tx.shape(1), rx_size = rx.shape(1);
            const ReleaseGilFor release(gains.size() * (input.size() + out.size()) / values_a_cell);
            for (Index path = 0; path < gains.size(); ++path) {
                if (gains.data()[path] == 0.0) continue;
                add_plane_wave(gains.data()[path], {tx.data() + path * tx_size, tx_size},
                               {rx.data() + path * rx_size, rx_size}, input.data(), count, data);
            }
        },
        "gains"_a, "tx"_a, "rx"_a, "input"_a, "out"_a.noconvert());
}

}  // namespace beamlink::python
