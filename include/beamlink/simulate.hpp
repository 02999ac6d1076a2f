#pragma once

#include <cstdint>

#include "beamlink/stage.hpp"

namespace beamlink {

struct StageOutcome {
    Index tx_child, rx_child, pilots;
    Index messages;  ///< This includes the message that closes the stage.
    bool confident;
    double gain_power;
};

/// Runs a Stage once for each run of `responses`, the noiseless y of [run, tx child, rx child].
/// A run's noise depends only on `seed` and the run's index. `known_gain_power` is [run], or empty.
std::vector<StageOutcome> simulate_stage(View<double> tx_gain, View<double> rx_gain, View<Complex> responses,
                                         const StageSettings& settings, View<double> known_gain_power,
                                         std::uint64_t seed);

}  // namespace beamlink
