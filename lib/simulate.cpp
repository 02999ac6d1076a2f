#include "beamlink/simulate.hpp"

#include "checks.hpp"
#include "noise.hpp"

namespace beamlink {
namespace {

StageOutcome run_stage(Stage& stage, const Complex* responses, Index rx_children, Noise noise) {
    Index messages = 0;
    for (Action action = Action::sweep; action != Action::finish;) {
        const auto [tx, rx] = action == Action::repeat ? stage.best() : stage.swept_pair(stage.pilots());
        action = stage.observe(tx, rx, responses[tx * rx_children + rx] + noise());
        messages += action != Action::sweep;
    }
    const auto [tx, rx] = stage.best();
    return {tx, rx, stage.pilots(), messages, stage.confident(), stage.gain_power()};
}

}  // namespace

std::vector<StageOutcome> simulate_stage(View<double> tx_gain, View<double> rx_gain, View<Complex> responses,
                                         const StageSettings& settings, View<double> known_gain_power,
                                         std::uint64_t seed) {
    Stage stage(tx_gain, rx_gain, settings, 0.0);
    const Index runs = responses.size() / stage.pairs();
    check::values("responses", responses, runs * stage.pairs(), -check::float64_limit, check::float64_limit);
    if (!known_gain_power.empty()) check::values("known_gain_power", known_gain_power, runs, 0, check::float64_limit);

    std::vector<StageOutcome> outcomes;
    outcomes.reserve(runs);
    for (Index run = 0; run < runs; ++run) {
        stage.restart(known_gain_power.empty() ? std::nullopt : std::optional(known_gain_power[run]));
        outcomes.push_back(run_stage(stage, &responses[run * stage.pairs()], rx_gain.size(), Noise(seed, run)));
    }
    return outcomes;
}

}  // namespace beamlink
