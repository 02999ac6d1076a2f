// The base station's half of the tracker. Its beams follow from the clock and the commands that it has heard.
// The vehicle runs a copy, and so knows which pilots are coming.
#pragma once

#include <optional>
#include <string>

#include "tracking/model.hpp"

namespace beamlink::tracking {

inline constexpr int most_tracks = 8;

/// A rate of pilots: `pilots` of them in every `period` blocks. `efforts` lists the rates at which a track is probed.
struct Effort {
    int pilots, period;
    constexpr double per_block() const { return double(pilots) / period; }
};
inline constexpr Effort efforts[] = {{0, 1}, {2, 24}, {2, 8}, {2, 3}, {1, 1}, {2, 1}, {3, 1}, {6, 1}};
enum EffortLevel { unprobed, rarely, now_and_then, often, one_a_block, two_a_block, three_a_block, six_a_block };

/// The rates of the background scan, which looks for new paths.
inline constexpr Effort scan_rates[] = {{0, 1}, {1, 3}, {1, 1}, {2, 1}, {3, 1}, {8, 1}, {24, 1}, {128, 1}};
enum ScanLevel { no_scan, quiet_scan, slow_scan, busy_scan, busier_scan, hurried_scan, urgent_scan, flat_out_scan };
inline constexpr int most_doublings = 7;  ///< A command can double a beam's width this many times.

/// A direction that turns at a steady rate.
struct Course {
    Direction start{}, rate{};  ///< The rate is in beamwidths a block.
    Block from = 0;

    Direction at(Block block) const;
};

struct Probing {
    int effort = unprobed;
    bool wide = false;  ///< Every third pair of probes then reaches further out, to find a path that has gone.

    bool operator==(const Probing& other) const { return effort == other.effort && wide == other.wide; }
};

struct Scan {
    int rate = no_scan;
    int doublings = 0;  ///< Each pilot covers 2^doublings pairs of narrow beams.

    bool operator==(const Scan& other) const { return rate == other.rate && doublings == other.doublings; }
};

struct Aim {
    Direction direction{};
    Widths widths = narrow;
};

/// Overlapping beams that cover a patch of one array's directions.
struct Raster {
    static constexpr int most_beams = 16;  ///< Along one axis.
    static constexpr double pitch = 0.85;  ///< The spacing in beam widths. A path between two loses under 3 dB.

    Direction centre{};
    std::array<int, 2> doublings{}, counts{1, 1};

    int size() const { return counts[0] * counts[1]; }
    Aim aim(int index) const;
};

/// One pilot of a block.
struct Occasion {
    enum Purpose { probe, sweep, scan } purpose;
    Beam beam;
    Aim aim;
    int track = 0;      ///< The track that a probe belongs to.
    Block number = 0;   ///< The number of a probe's pair, or the pilot's place in its sweep or scan.
    Direction sides{};  ///< The side of the path that a probe is on, along each axis: -1, 0 or 1.
    int side = 0;       ///< 1 for the first probe of a pair, -1 for the second, and 0 for one on the centre.
};

/// Where one end points for pilot `number` of a scan. One end's beam is wide and the other's narrow, in turn.
/// A narrow scan is slow, so some of its pilots go near `serving`, where other rays of the same cluster are.
Aim scan_aim(const Model& model, End end, int doublings, Block number, Direction serving);

class Schedule {
public:
    static constexpr int most_repeats = 64;  ///< A command can have each beam of a sweep sent this many times.

    /// Starts with track 0 serving, on the beam that a search found.
    Schedule(std::shared_ptr<const Model> model, Beam found);

    /// Takes a message that arrives in `block`, or throws std::invalid_argument and changes nothing.
    void hear(const std::string& bits, Block block);
    Beam data_beam(Block block) const;
    /// The serving track's probes come first, then the reserves', a sweep's and the scan's.
    void pilots(Block block, std::vector<Occasion>& occasions) const;

    int serving() const { return serving_; }
    const Course& course(int track) const { return courses_[track]; }
    Probing probing(int track) const { return probings_[track]; }
    Scan scan() const { return scan_; }
    /// The first block after the sweep.
    Block sweep_end() const;

    // The commands. A message is any number of them, end to end. Each is absolute, so it may be repeated.
    std::string steer_command(int track, Direction direction, Direction rate) const;
    static std::string probe_command(int track, Probing probing);
    static std::string serve_command(int track);
    static std::string scan_command(Scan scan);
    /// Sends each beam of `raster` `repeats` times, and then stops.
    std::string sweep_command(const Raster& raster, int repeats) const;

private:
    class Reader;
    void obey(Reader& reader, Block block);
    void add_probes(int track, Block block, std::vector<Occasion>& occasions) const;
    int sweep_pace() const;

    std::shared_ptr<const Model> model_;
    std::optional<Beam> found_;  // the data beam, until the first course
    int serving_ = 0;
    std::array<Course, most_tracks> courses_;
    std::array<Probing, most_tracks> probings_;
    Scan scan_;
    Raster sweep_;
    int sweep_repeats_ = 0;
    Block sweep_from_ = 0;
};

}  // namespace beamlink::tracking
