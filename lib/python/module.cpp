// beamlink.kernel._native. Its types and documentation are in python/beamlink/kernel/_native.pyi.
#include "beamlink/dispatch.hpp"
#include "beamlink/grid_posterior.hpp"
#include "beamlink/kalman.hpp"
#include "beamlink/power_posterior.hpp"
#include "beamlink/simulate.hpp"
#include "checks.hpp"
#include "python/arguments.hpp"
#include "python/best_beams.hpp"
#include "python/correlate.hpp"
#include "python/observe.hpp"
#include "python/plane_waves.hpp"
#include "python/samples.hpp"
#include "python/search.hpp"
#include "python/tracking.hpp"

namespace beamlink::python {
namespace {

using namespace py::literals;

Index cells(const Posterior& posterior) { return cells_a_hypothesis * posterior.size(); }
Index cells(const GridPosterior& grid) { return grid.rows() * grid.cols(); }
Index cells(const PowerPosterior& grid) { return grid.levels() * grid.rows() * grid.cols(); }

void bind_posterior(py::module_& module) {
    const auto best = [](const Posterior& self) {
        const ReleaseGilFor release(cells(self));
        return self.best();
    };
    py::class_<Posterior>(module, "Posterior", "The MLD posterior over any hypotheses, in float64.")
        .def(py::init([](Index hypotheses, double gain_power, py::handle log_prior) {
                 return Posterior(hypotheses, gain_power, read_optional("log_prior", log_prior, hypotheses));
             }),
             "hypotheses"_a, "gain_power"_a, "log_prior"_a = py::none())
        .def(
            "update",
            [](Posterior& self, py::handle response, Complex y) {
                const auto values = read<Complex>("response", response, {self.size()});
                const ReleaseGilFor release(cells(self));
                self.update(values, y);
            },
            "response"_a, "y"_a)
        .def("update_one", &Posterior::update_one, "index"_a, "response"_a, "y"_a)
        .def_property_readonly("best", [best](const Posterior& self) { return best(self).index; })
        .def_property_readonly("confidence", [best](const Posterior& self) { return best(self).probability; })
        .def("probabilities",
             [](const Posterior& self) {
                 return filled<double>({self.size()}, cells(self), self, &Posterior::probabilities);
             })
        .def("log_likelihood",
             [](const Posterior& self) {
                 return filled<double>({self.size()}, cells(self), self, &Posterior::log_likelihood);
             })
        .def("gain", &Posterior::gain, "index"_a)
        .def("reset", &Posterior::reset);
}

Policy parse_policy(const std::string& name) {
    if (name == "raf") return Policy::raf;
    if (name == "race") return Policy::race;
    if (name == "fixed") return Policy::fixed;
    if (name == "min-feedback") return Policy::min_feedback;
    check::fail("unknown policy '" + name + "'; choose from raf, race, fixed, min-feedback");
}

GainEstimate parse_gain_estimate(const std::string& name) {
    if (name == "mmse") return GainEstimate::mmse;
    if (name == "mean") return GainEstimate::mean;
    if (name == "true") return GainEstimate::oracle;
    check::fail("unknown gain_estimate '" + name + "'; choose from mmse, mean, true");
}

Stage make_stage(py::handle tx_gain, py::handle rx_gain, const std::string& policy, double gain_power,
                 double target_error, Index max_pilots, const std::string& gain_estimate,
                 std::optional<double> known_gain_power, bool coherent) {
    return {read<double>("tx_gain", tx_gain, {any_length}),
            read<double>("rx_gain", rx_gain, {any_length}),
            {parse_policy(policy), gain_power, target_error, max_pilots, parse_gain_estimate(gain_estimate), coherent},
            known_gain_power};
}

template <class T, class Field>
py::array_t<T> column(const std::vector<StageOutcome>& outcomes, Field StageOutcome::*field) {
    py::array_t<T> array(static_cast<Index>(outcomes.size()));
    T* out = array.mutable_data();
    for (const StageOutcome& outcome : outcomes) *out++ = outcome.*field;
    return array;
}

std::uint64_t read_seed(py::handle seed) {
    const auto whole = py::reinterpret_steal<py::object>(PyNumber_Index(seed.ptr()));
    const std::uint64_t bits = whole ? PyLong_AsUnsignedLongLong(whole.ptr()) : 0;
    if (!PyErr_Occurred()) return bits;
    PyErr_Clear();
    check::fail("seed must be a whole number from 0 to 2**64 - 1");
}

py::tuple simulate(py::handle tx_gain, py::handle rx_gain, py::handle responses, const std::string& policy,
                   double gain_power, double target_error, Index max_pilots, const std::string& gain_estimate,
                   py::handle known_gain_power, py::handle seed) {
    const StageSettings settings{parse_policy(policy), gain_power, target_error, max_pilots,
                                 parse_gain_estimate(gain_estimate)};
    const auto tx = read<double>("tx_gain", tx_gain, {any_length});
    const auto rx = read<double>("rx_gain", rx_gain, {any_length});
    const auto noiseless = read<Complex>("responses", responses, {any_length, Index(tx.size()), Index(rx.size())});
    const auto known_power = read_optional("known_gain_power", known_gain_power, Index(py::len(responses)));
    const std::uint64_t seed_bits = read_seed(seed);

    std::vector<StageOutcome> outcomes;
    {
        const py::gil_scoped_release release;
        outcomes = simulate_stage(tx, rx, noiseless, settings, known_power, seed_bits);
    }
    return py::make_tuple(column<std::int64_t>(outcomes, &StageOutcome::tx_child),
                          column<std::int64_t>(outcomes, &StageOutcome::rx_child),
                          column<std::int64_t>(outcomes, &StageOutcome::pilots),
                          column<std::int64_t>(outcomes, &StageOutcome::messages),
                          column<bool>(outcomes, &StageOutcome::confident),
                          column<double>(outcomes, &StageOutcome::gain_power));
}

void bind_stage(py::module_& module) {
    py::class_<Stage>(module, "Stage", "The receiver's decisions in one stage of the hierarchical search.")
        .def(py::init(&make_stage), "tx_gain"_a, "rx_gain"_a, py::kw_only(), "policy"_a, "gain_power"_a,
             "target_error"_a, "max_pilots"_a, "gain_estimate"_a = "mmse", "known_gain_power"_a = py::none(),
             "coherent"_a = true)
        .def_property_readonly("best", &Stage::best)
        .def_property_readonly("confidence", &Stage::confidence)
        .def_property_readonly("confident", &Stage::confident)
        .def_property_readonly("pilots", &Stage::pilots)
        .def_property_readonly("gain", &Stage::gain)
        .def_property_readonly("gain_power", &Stage::gain_power);
    add_observe(module.attr("Stage"));
    module.def("simulate_stage", &simulate, "Runs a Stage once for each run of noiseless responses.", "tx_gain"_a,
               "rx_gain"_a, "responses"_a, py::kw_only(), "policy"_a, "gain_power"_a, "target_error"_a,
               "max_pilots"_a, "gain_estimate"_a = "mmse", "known_gain_power"_a = py::none(), "seed"_a);
}

std::vector<double> read_square(const char* name, py::handle values, Index size) {
    return read<double>(name, values, {size, size});
}

void bind_kalman(py::module_& module) {
    py::class_<Kalman>(module, "Kalman", "The linear algebra of a small extended Kalman filter.")
        .def(py::init([](py::handle state, py::handle covariance) {
                 const auto values = read<double>("state", state, {any_length});
                 return Kalman(values, read_square("covariance", covariance, Index(values.size())));
             }),
             "state"_a, "covariance"_a)
        .def(
            "predict",
            [](Kalman& self, py::handle transition, py::handle process_noise, py::handle state) {
                self.predict(read_square("transition", transition, self.size()),
                             read_square("process_noise", process_noise, self.size()),
                             read_optional("state", state, self.size()));
            },
            "transition"_a, "process_noise"_a, "state"_a = py::none())
        .def(
            "update",
            [](Kalman& self, py::handle innovations, py::handle jacobian_rows, double variance) {
                const auto errors = read<double>("innovations", innovations, {any_length});
                const auto rows = read<double>("jacobian_rows", jacobian_rows, {Index(errors.size()), self.size()});
                return self.update(errors, rows, variance);
            },
            "innovations"_a, "jacobian_rows"_a, "variance"_a)
        .def_property(
            "state", [](const Kalman& self) { return std::vector<double>(self.state().begin(), self.state().end()); },
            [](Kalman& self, py::handle state) { self.set_state(read<double>("state", state, {self.size()})); })
        .def_property(
            "covariance",
            [](const Kalman& self) {
                py::array_t<double> copy({self.size(), self.size()});
                std::copy(self.covariance().begin(), self.covariance().end(), copy.mutable_data());
                return copy;
            },
            [](Kalman& self, py::handle covariance) {
                self.set_covariance(read_square("covariance", covariance, self.size()));
            });
}

template <class Grid, auto fill>
py::array_t<float> plane(Grid& self) {
    return filled<float>({self.rows(), self.cols()}, cells(self), self, fill);
}

void bind_grid_posterior(py::module_& module) {
    py::class_<GridPosterior>(module, "GridPosterior", "The MLD posterior on a grid, in float32.")
        .def(py::init([](Index rows, Index cols, double gain_power, py::handle row_prior, py::handle col_prior) {
                 return GridPosterior(rows, cols, gain_power, read_optional("row_log_prior", row_prior, rows),
                                      read_optional("col_log_prior", col_prior, cols));
             }),
             "rows"_a, "cols"_a, "gain_power"_a, py::kw_only(), "row_log_prior"_a = py::none(),
             "col_log_prior"_a = py::none())
        .def(
            "update",
            [](GridPosterior& self, py::handle row_response, py::handle col_response, Complex y) {
                const Borrowed<Complex> row("row_response", row_response, self.rows());
                const Borrowed<Complex> col("col_response", col_response, self.cols());
                const ReleaseGilFor release(cells(self));
                self.update(row, col, y);
            },
            "row_response"_a, "col_response"_a, "y"_a)
        .def("probabilities", &plane<GridPosterior, &GridPosterior::probabilities>)
        .def_property_readonly("best",
                               [](const GridPosterior& self) {
                                   const ReleaseGilFor release(cells(self));
                                   return self.best();
                               })
        .def_property_readonly("confidence", &GridPosterior::confidence)
        .def("gain", &GridPosterior::gain, "row"_a, "col"_a);
}

void bind_power_posterior(py::module_& module) {
    py::class_<PowerPosterior>(module, "PowerPosterior", "A posterior from magnitudes alone, in float32.")
        .def(py::init([](Index rows, Index cols, py::handle amplitudes, py::handle row_prior, py::handle col_prior,
                         py::handle amplitude_prior) {
                 const auto levels = read<double>("amplitudes", amplitudes, {any_length});
                 return PowerPosterior(rows, cols, levels, read_optional("row_log_prior", row_prior, rows),
                                       read_optional("col_log_prior", col_prior, cols),
                                       read_optional("amplitude_log_prior", amplitude_prior, Index(levels.size())));
             }),
             "rows"_a, "cols"_a, "amplitudes"_a, py::kw_only(), "row_log_prior"_a = py::none(),
             "col_log_prior"_a = py::none(), "amplitude_log_prior"_a = py::none())
        .def(
            "update",
            [](PowerPosterior& self, py::handle row_gain, py::handle col_gain, double magnitude, double model_error) {
                const Borrowed<double> row("row_gain", row_gain, self.rows());
                const Borrowed<double> col("col_gain", col_gain, self.cols());
                const ReleaseGilFor release(cells(self));
                self.update(row, col, magnitude, model_error);
            },
            "row_gain"_a, "col_gain"_a, "magnitude"_a, "model_error"_a = 0.0)
        .def("probabilities", &plane<PowerPosterior, &PowerPosterior::probabilities>)
        .def("joint", [](PowerPosterior& self) {
            return filled<float>({self.levels(), self.rows(), self.cols()}, cells(self), self, &PowerPosterior::joint);
        });
}

}  // namespace
}  // namespace beamlink::python

PYBIND11_MODULE(_native, module) {
    using namespace beamlink;
    python::bind_posterior(module);
    python::bind_stage(module);
    python::bind_best_beams(module);
    python::bind_plane_waves(module);
    python::bind_samples(module);
    python::bind_kalman(module);
    python::bind_tracking(module);
    python::bind_correlate(module);
    python::bind_grid_posterior(module);
    python::bind_power_posterior(module);
    python::bind_search(module);
    module.def("instruction_set", &instruction_set, "The vector instructions in use.");
    module.def("instruction_sets", &instruction_sets, "Those available here, slowest first.");
    module.def("select_instruction_set", &select_instruction_set, "Switches the whole process.", pybind11::arg("name"));
}
