#include "python/best_beams.hpp"

#include "beamlink/best_beams.hpp"
#include "python/arguments.hpp"

namespace beamlink::python {

void bind_best_beams(py::module_& module) {
    using namespace py::literals;
    using Gains = py::array_t<Complex, py::array::c_style | py::array::forcecast>;
    py::class_<BestBeams>(module, "BestBeams", "The power of the best narrow beams of ideal uniform arrays.")
        .def(py::init<std::vector<Index>, std::vector<Index>>(), "elements"_a, "positions"_a)
        .def(
            "powers",
            [](const BestBeams& self, const Gains& gains, py::handle places) {
                if (gains.ndim() != 2) throw py::value_error("gains must have a row a time and a column a path");
                const Index times = gains.shape(0), paths = gains.shape(1), row = paths * self.axes();
                const auto all_places = read<double>("places", places, {times, paths, self.axes()});
                py::array_t<double> powers(times);
                double* const out = powers.mutable_data();
                {
                    const ReleaseGilFor release(16 * times * row);
                    for (Index time = 0; time < times; ++time) {
                        out[time] = self.power({gains.data() + time * paths, paths},
                                               {all_places.data() + time * row, row});
                    }
                }
                return powers;
            },
            "gains"_a, "places"_a);
}

}  // namespace beamlink::python
