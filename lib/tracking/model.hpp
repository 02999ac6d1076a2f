// What both ends of the default tracker know before the first pilot.
#pragma once

#include <cmath>

#include "tracking/codebook.hpp"

namespace beamlink::tracking {

enum End { tx, rx };
inline constexpr End both_ends[] = {tx, rx};
using Directions = std::array<Direction, 2>;  ///< One for each end.

/// What `EkfPlus` assumes about the motion. The unit of length is the distance to the road. A walk is the standard
/// deviation of a random walk after one second.
struct Motion {
    double speed, speed_deviation, speed_walk;
    double manoeuvre_walk;  ///< The speed walk that is added, many times over, while the car manoeuvres.
    double heading_walk_rad;
    double gain_walk;  ///< The gain's change in one block, as a share of its rms.
};

/// The measurement model: a pilot's power is the signal plus a floor, with this variance.
struct Noise {
    double floor_squared, floor_signal, signal_squared;
    bool has_scale;  ///< False for recorded sweeps, whose floor must be learnt.

    double power_variance(double signal, double floor) const {
        return floor_squared * square(floor) + floor_signal * floor * signal + signal_squared * square(signal);
    }
};

/// What the frame allows.
struct Limits {
    double block_s;
    double lead_s;       ///< The time from a block's start to the moment for which its data beams are aimed.
    double pilot_share;  ///< The share of a block's air time that one pilot takes.
    int frame_blocks, delay_blocks, block_pilots, message_bits;
    bool splits_messages;  ///< A message over `message_bits` takes several occasions.
    bool on_demand;        ///< The vehicle asks for each pilot.
};

/// On recorded sweeps, probes are only this share of `probe_offset` from the path. Mean powers have little noise, so
/// a probe can be near enough to serve as the data beam.
inline constexpr double sweep_flank = 0.4;

struct Model {
    std::array<std::shared_ptr<const Codebook>, 2> ends;
    Motion motion;
    Noise noise;
    Limits limits;
    double probe_offset;  ///< The distance from a path to its probes, in beamwidths.
    double expected_snr;
    bool search_again;

    const Codebook& at(End end) const { return *ends[end]; }
    /// The filter counts the transmitter's axes, and then the receiver's.
    int axes() const { return at(tx).size() + at(rx).size(); }
    End end_of(int axis) const { return axis < at(tx).size() ? tx : rx; }
    int place_of(int axis) const { return axis < at(tx).size() ? axis : axis - at(tx).size(); }
    const Axis& axis(int index) const { return at(end_of(index)).axis(place_of(index)); }
    /// The entry of `values[end][place]` that belongs to one of the filter's axes.
    template <class PerEnd>
    auto& pick(PerEnd& values, int axis) const {
        return values[end_of(axis)][place_of(axis)];
    }
    double time_s(Block block) const { return double(block) * limits.block_s; }
    /// A probe's offset along each axis. With over two axes it shrinks, so that the probe loses no more power.
    double flank() const {
        return (noise.has_scale ? 1 : sweep_flank) * probe_offset * std::sqrt(2.0 / std::max(2, axes()));
    }
};

struct Pilot {
    Block block;
    double time_s;
    std::array<Beam, 2> beams;
    double power;
};

}  // namespace beamlink::tracking
