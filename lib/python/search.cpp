#include "python/search.hpp"

#include "beamlink/beam_search.hpp"
#include "checks.hpp"
#include "python/arguments.hpp"

namespace beamlink::python {
namespace {

using namespace py::literals;

/// A box costs a few cells' worth of a dense grid.
Index work(BeamSearch& search, Index pilots) { return search.posterior().boxes() * pilots / 4; }

/// Reads the pilots by hand, since pybind11's own conversion would allocate a vector for each.
void observe(BeamSearch& self, const py::list& heard) {
    std::vector<PathPosterior::Pilot> pilots(heard.size());
    auto pilot = pilots.begin();
    for (const py::handle each : heard) {
        const py::tuple fields(py::reinterpret_borrow<py::object>(each)), patterns(fields[0]);
        check::integer("a pilot's patterns", Index(patterns.size()), 1, PathPosterior::max_axes);
        auto pattern = pilot->patterns.begin();
        for (const py::handle given : patterns) *pattern++ = given.cast<SharedPattern>();
        pilot->y = fields[1].cast<Complex>(), pilot->time_s = fields[2].cast<double>();
        ++pilot;
    }
    const ReleaseGilFor release(work(self, Index(pilots.size()) + 1));
    self.observe(pilots);
}

template <auto property>
auto of_posterior(BeamSearch& self) {
    return (self.posterior().*property)();
}

}  // namespace

void bind_search(py::module_& module) {
    py::class_<BeamPattern, SharedPattern>(module, "BeamPattern", "One beam's response along one axis.")
        .def(py::init([](py::handle response, Index width, bool wraps) {
                 return std::make_shared<BeamPattern>(read<Complex>("response", response, {any_length}), width, wraps);
             }),
             "response"_a, "width"_a, "wraps"_a);

    py::class_<Codebook, BeamSearch::SharedCodebook>(module, "Codebook", "The beams to choose from on one axis.")
        .def(py::init([](const std::vector<std::tuple<SharedPattern, int, int, int>>& listed) {
                 std::vector<BeamFamily> families;
                 for (const auto& [shape, first_shift, stride, count] : listed) {
                     families.push_back({shape, first_shift, stride, count});
                 }
                 return std::make_shared<Codebook>(std::move(families));
             }),
             "families"_a);

    py::class_<BeamSearch>(module, "BeamSearch", "The receiver's decisions in raf-plus.")
        .def(py::init([](std::vector<BeamSearch::SharedCodebook> codebooks, int tx_axes, const py::sequence& priors,
                         double snr_db, double drift_cells_per_s, bool use_phase) {
                 std::vector<std::vector<double>> values;
                 for (const py::object prior : priors) values.push_back(read<double>("prior", prior, {any_length}));
                 return BeamSearch(std::move(codebooks), tx_axes, std::move(values),
                                   {snr_db, drift_cells_per_s, use_phase});
             }),
             "codebooks"_a, "tx_axes"_a, "priors"_a, py::kw_only(), "snr_db"_a, "drift_cells_per_s"_a = 0.0,
             "use_phase"_a = false)
        .def("observe", &observe, "pilots"_a)
        .def("set_cycle", &BeamSearch::set_cycle, "cycle"_a)
        .def(
            "plan",
            [](BeamSearch& self, Index place, double wait, Index most) {
                const ReleaseGilFor release(work(self, wait < 1 ? 2 : 64));
                return self.plan(place, wait, most);
            },
            "place"_a, "wait"_a, "most"_a)
        .def("choose",
             [](BeamSearch& self) {
                 const BeamSearch::Choice choice = self.choose();
                 return std::tuple(choice.points, choice.confidence, choice.loss_db);
             })
        .def(
            "likeliest_span",
            [](BeamSearch& self, int axis, const std::vector<double>& centres, double reach) {
                return self.likeliest_span(axis, centres, reach);
            },
            "axis"_a, "centres"_a, "reach"_a)
        .def(
            "binned",
            [](BeamSearch& self, int row_axis, int rows, int col_axis, int cols) {
                const std::vector<double> masses = self.posterior().binned(row_axis, rows, col_axis, cols);
                return py::array_t<double>({rows, cols}, masses.data());
            },
            "row_axis"_a, "rows"_a, "col_axis"_a, "cols"_a)
        .def_property_readonly("rx_focus", &BeamSearch::rx_focus)
        .def_property_readonly("boxes", &of_posterior<&PathPosterior::boxes>)
        .def_property_readonly("path_probability", &of_posterior<&PathPosterior::path_probability>)
        .def_property_readonly("loudest", &of_posterior<&PathPosterior::loudest>)
        .def_property_readonly("amplitude", &of_posterior<&PathPosterior::amplitude>);
}

}  // namespace beamlink::python
