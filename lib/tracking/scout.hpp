// Looking for new paths while the link runs. A scan with wide beams notices one, and sweeps locate it.
#pragma once

#include "tracking/tracks.hpp"

namespace beamlink::tracking {

/// A sweep pairs every beam of a raster at the transmitter with every beam of a raster at the receiver.
struct Sweep {
    std::array<Raster, 2> rasters;
    std::optional<int> track{};  ///< The name of the track whose path is sought, if it is a known one.
    std::optional<Block> end{};  ///< The block in which it ends, once the base station has been told of it.
    std::vector<Pilot> pilots{};
    double best_excess = 0;
    Pilot best{};
    std::array<Aim, 2> best_aims{};
};

class Scout {
public:
    explicit Scout(const Model& model);

    void observe(const Tracks& tracks, const Pilot& pilot, const std::array<Aim, 2>& aims, Occasion::Purpose purpose);
    /// Acts on a finished sweep, starts the next, and sets the scan. `pilots` have been spent since the last call.
    void review(Tracks& tracks, Block block, Block blocks, int pilots);
    /// Forgets the sweep in progress, because a search has interrupted the base station.
    void interrupt() { sweep.reset(), hit_.reset(); }

    Scan scan() const { return scan_; }
    std::optional<Sweep> sweep;
    double savings;  ///< Pilots that may be spent beyond the average.

private:
    /// A scan pilot that was stronger than the known paths explain.
    struct Hit {
        double amplitude;  // the amplitude that its path would give with narrow beams
        std::array<Aim, 2> aims;
    };

    double area(const std::array<Aim, 2>& aims) const;
    Sweep sweep_over(const Directions& centre, const Directions& span, int most_pilots) const;
    Sweep sweep_within(const std::array<Aim, 2>& aims) const;
    void finish_sweep(Tracks& tracks, Block block);
    void start_sweep(Tracks& tracks, Block block);
    void set_scan(const Tracks& tracks, Block block, Block blocks);
    int doublings_for(double snr) const;
    double pass_pilots(int doublings) const;
    int affordable(int rate, double share) const;

    const Model* model_;
    std::optional<Hit> hit_;
    Scan scan_;
    double usual_power_ = 0;    // the serving track's recent average power
    Block restless_until_ = 0;  // the scan stays busy until this block
    std::optional<int> hunt_;   // during a hunt, the doublings of the current pass
    double hunted_ = 0;         // the pilots of that pass so far
    Block scan_changed_ = 0;
};

}  // namespace beamlink::tracking
