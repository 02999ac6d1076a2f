// Python counts directions in cosines, and the tracker in beamwidths. These bindings convert.
#include "python/tracking.hpp"

#include <pybind11/functional.h>

#include "checks.hpp"
#include "python/arguments.hpp"
#include "tracking/receiver.hpp"

namespace beamlink::python {
namespace {

using namespace py::literals;
using namespace tracking;

constexpr double largest = 1e30;
constexpr Block last_block = Block{1} << 50;

using AxisFields = std::tuple<double, double, double, int, int, int>;

std::shared_ptr<Codebook> make_codebook(const std::vector<AxisFields>& fields, const py::function& beam_towards,
                                        const py::function& centre, const std::optional<py::function>& samples,
                                        std::vector<Beam> table) {
    check::integer("len(axes)", Index(fields.size()), 0, 2);
    std::vector<Axis> axes;
    for (const auto& [beamwidth, low, high, elements, widest, count] : fields)
        axes.push_back({beamwidth, low / beamwidth, high / beamwidth, elements, widest, count});
    Codebook::Source source;
    source.beam_towards = [=](Direction direction, Widths widths) {
        for (std::size_t a = 0; a < axes.size(); ++a) direction[a] *= axes[a].beamwidth;
        return beam_towards(direction, widths).cast<Beam>();
    };
    source.centre = [=](Beam beam) {
        const auto cosines = read<double>("centre", centre(beam), {Index(axes.size())});
        Direction direction{};
        for (std::size_t a = 0; a < axes.size(); ++a) direction[a] = cosines[a] / axes[a].beamwidth;
        return direction;
    };
    if (samples) source.samples = [=](Beam beam) { return read<double>("samples", (*samples)(beam), {any_length}); };
    source.table = std::move(table);
    return std::make_shared<Codebook>(axes, source);
}

std::shared_ptr<Model> make_model(std::shared_ptr<Codebook> tx_book, std::shared_ptr<Codebook> rx_book,
                                  const py::kwargs& settings) {
    const auto number = [&](const char* name, double low, double high) {
        return check::range(name, settings[name].cast<double>(), low, high);
    };
    const auto count = [&](const char* name, int low) { return int(number(name, low, 1e6)); };
    const auto flag = [&](const char* name) { return settings[name].cast<bool>(); };
    return std::make_shared<Model>(
        Model{{std::move(tx_book), std::move(rx_book)},
              {number("speed", -1e6, 1e6), number("speed_deviation", 0, 1e6), number("speed_walk", 0, 1e6),
               number("manoeuvre_walk", 0, 1e6), number("heading_walk_rad", 0, 1e3), number("gain_walk", 0, 1)},
              {number("floor_squared", 1e-12, 1e3), number("floor_signal", 0, 1e3), number("signal_squared", 0, 1e3),
               flag("has_scale")},
              {number("block_s", 1e-9, 1e6), number("lead_s", 0, 1e6), number("pilot_share", 1e-20, 1),
               count("frame_blocks", 1), count("delay_blocks", 0), count("block_pilots", 1), count("message_bits", 0),
               flag("splits_messages"), flag("on_demand")},
              number("probe_offset", 0, 1),
              number("expected_snr", 1e-9, largest),
              flag("search_again")});
}

Block checked(Block block) { return check::integer("block", block, 0, last_block); }

/// From `beamlink.Pilot`s.
std::vector<Pilot> read_pilots(const py::iterable& pilots) {
    std::vector<Pilot> result;
    for (const py::handle each : pilots) {
        const py::tuple fields(py::reinterpret_borrow<py::object>(each));
        const double power = std::norm(fields[4].cast<Complex>());
        result.push_back({checked(fields[0].cast<Block>()),
                          check::range("time_s", fields[1].cast<double>(), 0, 1e12),
                          {fields[2].cast<Beam>(), fields[3].cast<Beam>()},
                          check::range("|y|²", power, 0, largest)});
    }
    return result;
}

py::tuple cosines(const Codebook& book, Direction direction) {
    py::tuple result(book.size());
    for (int a = 0; a < book.size(); ++a) result[a] = direction[a] * book.axis(a).beamwidth;
    return result;
}

py::tuple describe(const Model& model, const Pointing& pointing) {
    return py::make_tuple(pointing.present, pointing.rx_beam, cosines(model.at(tx), pointing.directions[tx]),
                          cosines(model.at(rx), pointing.directions[rx]));
}

/// Keeps the model that a filter points to.
struct Filter {
    std::shared_ptr<const Model> model;
    PathFilter filter;
};

void bind_filter(py::module_& module) {
    py::class_<Filter>(module, "PathFilter", "The filter of one path. Directions are in beamwidths.")
        .def(py::init([](std::shared_ptr<Model> model, Beam tx_beam, Beam rx_beam, double deviation, double gain,
                         double time_s) {
                 check::range("deviation", deviation, 0, 1e6), check::range("gain", gain, 1e-9, 1e15),
                     check::range("time_s", time_s, 0, 1e12);
                 return Filter{model,
                               {*model,
                                {model->at(tx).origin(tx_beam, deviation), model->at(rx).origin(rx_beam, deviation)},
                                gain,
                                time_s,
                                true}};
             }),
             py::arg("model").none(false), "tx_beam"_a, "rx_beam"_a, "deviation"_a, "gain"_a, "time_s"_a)
        .def(
            "update",
            [](Filter& self, const py::iterable& pilots) {
                std::vector<Measurement> batch;
                for (const Pilot& pilot : read_pilots(pilots)) batch.push_back({pilot, 1, 0});
                self.filter.update(batch);
            },
            "pilots"_a)
        .def_property_readonly("state",
                               [](const Filter& self) {
                                   const Gaussian& belief = self.filter.belief();
                                   return std::vector<double>(belief.mean.begin(), belief.mean.begin() + belief.size);
                               })
        .def_property_readonly("covariance", [](const Filter& self) {
            const Gaussian& belief = self.filter.belief();
            py::array_t<double> copy({belief.size, belief.size});
            for (int i = 0; i < belief.size; ++i)
                std::copy_n(belief.covariance[i].begin(), belief.size, copy.mutable_data(i));
            return copy;
        });
}

void bind_schedule(py::module_& module) {
    py::class_<Schedule>(module, "TrackingSchedule", "The base station's half of the default tracker.")
        .def(py::init<std::shared_ptr<Model>, Beam>(), py::arg("model").none(false), "found"_a)
        .def(
            "hear", [](Schedule& self, const std::string& bits, Block block) { self.hear(bits, checked(block)); },
            "bits"_a, "block"_a)
        .def(
            "data_beam", [](const Schedule& self, Block block) { return self.data_beam(checked(block)); }, "block"_a)
        .def(
            "pilot_beams",
            [](const Schedule& self, Block block) {
                std::vector<Occasion> occasions;
                self.pilots(checked(block), occasions);
                py::list beams;
                for (const Occasion& each : occasions) beams.append(each.beam);
                return beams;
            },
            "block"_a);
}

void bind_receiver(py::module_& module) {
    py::class_<Receiver>(module, "TrackingReceiver", "The vehicle's half of the default tracker.")
        .def(py::init<std::shared_ptr<Model>>(), py::arg("model").none(false))
        .def(
            "start",
            [](Receiver& self, Beam tx_beam, Beam rx_beam, double amplitude, Block block) {
                self.start({tx_beam, rx_beam}, check::range("amplitude", amplitude, 0, 1e15), checked(block));
            },
            "tx_beam"_a, "rx_beam"_a, "amplitude"_a, "block"_a)
        .def("plan",
             [](Receiver& self) {
                 const Plan plan = self.plan();
                 py::list probes, pointings;
                 for (const Probe& each : plan.probes) probes.append(py::make_tuple(each.block, each.rx_beam));
                 for (const Pointing& each : plan.pointings) pointings.append(describe(self.model(), each));
                 return py::make_tuple(plan.bits, probes, pointings);
             })
        .def(
            "observe",
            [](Receiver& self, const py::iterable& pilots, double floor) {
                self.observe(read_pilots(pilots), floor);
                return py::make_tuple(self.block(), self.tracks().strength(self.tracks().serving()));
            },
            "pilots"_a, "floor"_a)
        .def_property(
            "savings", [](Receiver& self) { return self.savings(); },
            [](Receiver& self, double pilots) { self.savings() = check::range("savings", pilots, -largest, largest); })
        .def("hindsight", [](const Receiver& self) { return describe(self.model(), self.hindsight()); })
        .def("tracks",
             [](const Receiver& self) {
                 py::list result;
                 for (int slot = 0; slot < most_tracks; ++slot) {
                     const auto& track = self.tracks()[slot];
                     if (!track) continue;
                     const Directions at = track->filter.directions(track->filter.time_s());
                     result.append(py::make_tuple(track->name, slot == self.tracks().serving(),
                                                  self.tracks().strength(slot), cosines(self.model().at(tx), at[tx]),
                                                  cosines(self.model().at(rx), at[rx])));
                 }
                 return result;
             })
        .def("serving_filter", [](const Receiver& self) -> std::optional<Filter> {
            const auto& track = self.tracks()[self.tracks().serving()];
            return track ? std::optional<Filter>({self.shared_model(), track->filter}) : std::nullopt;
        });
}

}  // namespace

void bind_tracking(py::module_& module) {
    py::class_<Codebook, std::shared_ptr<Codebook>>(module, "TrackingCodebook", "An array as the tracker sees it.")
        .def(py::init(&make_codebook), "axes"_a, "beam_towards"_a, "centre"_a, "samples"_a, "table"_a);
    py::class_<Model, std::shared_ptr<Model>>(module, "TrackingModel", "What both ends know before the first pilot.")
        .def(py::init(&make_model), py::arg("tx").none(false), py::arg("rx").none(false));
    bind_filter(module);
    bind_schedule(module);
    bind_receiver(module);
}

}  // namespace beamlink::python
