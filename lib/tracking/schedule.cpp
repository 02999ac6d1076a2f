#include "tracking/schedule.hpp"

#include <algorithm>

#include "checks.hpp"

namespace beamlink::tracking {
namespace {

enum Command { steer, probe, serve, scan_at, sweep, commands };

// How commands are quantised.
/// A course, and the centre of a sweep, can name this many directions in each beamwidth.
constexpr int course_steps = 8, sweep_steps = 4;
/// An angular rate has this many levels either side of zero. Above `slowest` they are spaced logarithmically.
constexpr int rate_levels = 127;
/// The range of those levels, in beamwidths a block.
constexpr double slowest = 2e-4, fastest = 4;

// Probes and sweeps.
/// A wide probe has this many times the usual offset, which puts it just past the beam's first null.
constexpr double wide_reach = 3.5;
/// Successive tracks are probed this many blocks apart. The number shares no factor with any effort's period.
constexpr int stagger = 7;
/// A sweep sends at most this many pilots a block.
constexpr int most_sweep_pace = 64;

// The scan. A third of its pilots are coarse, or else go near the serving path.
/// A coarse pilot's beam has its width doubled this many more times, so that a strong path is found soon.
constexpr int coarse_doublings = 2;
/// A scan with at most this many doublings is slow, so half of its coarse pilots go near the serving path instead.
constexpr int near_doublings = 3;
/// With at most this many doublings, all of them do.
constexpr int nearest_doublings = 1;
/// With at most this many pairs of narrow beams any scan is quick, and none of them do.
constexpr double near_cells = 1000;
/// "Near" is within this many beamwidths at the base station, and at the vehicle, to which scatterers are closer.
constexpr double near_reach[] = {2, 6};
/// It is also within this share of an axis.
constexpr double near_share = 0.15;
/// The near pilots step by these shares of their range, [end][axis]. Their multiples spread evenly.
constexpr double near_strides[2][2] = {{0.7548776662, 0.8566748839}, {0.5698402910, 0.6287067210}};
/// Each pass shifts the narrow beams by `golden` of their spacing, and the wide ones by this share of theirs.
constexpr double silver = 0.4142135623730951;
/// Successive pilots are this many beams apart, so that even a small part of a pass crosses the whole axis.
constexpr int scan_stride = 5;

const double rate_step = std::asinh(fastest / slowest) / rate_levels;

int bits_for(int choices) {
    int bits = 0;
    while (1 << bits < choices) ++bits;
    return bits;
}

std::string encode(long value, int choices) {
    std::string bits;
    for (int bit = bits_for(choices); bit--;) bits += char('0' + (std::clamp(value, 0L, choices - 1L) >> bit & 1));
    return bits;
}

/// Directions are counted from the step at or below the lowest, so that each is a steering position.
double first_step(const Axis& axis, int steps) { return std::floor(axis.low * steps + 1e-6); }

int positions(const Axis& axis, int steps) {
    const int count = int(std::ceil(axis.high * steps - 1e-6) - first_step(axis, steps)) + 1;
    return axis.elements ? std::min(count, axis.elements * steps) : count;
}

std::string encode_direction(const Axis& axis, double direction, int steps) {
    const long step = std::lround(axis.unaliased(direction) * steps - first_step(axis, steps));
    const int count = positions(axis, steps);
    return encode(count == axis.elements * steps ? (step % count + count) % count : step, count);
}

}  // namespace

class Schedule::Reader {
public:
    explicit Reader(const std::string& bits) : bits_(bits) {}

    bool done() const { return next_ == bits_.size(); }
    int take(int choices) {
        int value = 0;
        for (int bit = bits_for(choices); bit--;) {
            if (done()) check::fail("feedback ends in the middle of a command");
            if (bits_[next_] != '0' && bits_[next_] != '1') check::fail("feedback must be 0s and 1s");
            value = 2 * value + (bits_[next_++] - '0');
        }
        if (value >= choices)
            check::fail("feedback names choice " + std::to_string(value) + " of " + std::to_string(choices));
        return value;
    }
    double take_direction(const Axis& axis, int steps) {
        return (first_step(axis, steps) + take(positions(axis, steps))) / steps;
    }

private:
    const std::string& bits_;
    std::size_t next_ = 0;
};

Direction Course::at(Block block) const {
    return {start[0] + rate[0] * double(block - from), start[1] + rate[1] * double(block - from)};
}

Aim Raster::aim(int index) const {
    Aim result;
    for (int a = 0; a < 2; index /= counts[a++]) {
        result.widths[a] = 1 << doublings[a];
        result.direction[a] = centre[a] + (index % counts[a] - (counts[a] - 1) / 2.0) * pitch * result.widths[a];
    }
    return result;
}

Aim scan_aim(const Model& model, End end, int doublings, Block number, Direction serving) {
    // Of every six pilots, two are wide at the transmitter and two at the receiver. The other two are coarse, one at
    // each end.
    const bool coarse = number % 3 == 2;
    const End wide_end = End(number % 2);
    if (coarse && doublings <= near_doublings && (wide_end == tx || doublings <= nearest_doublings) &&
        model.at(tx).cells() * model.at(rx).cells() > near_cells) {
        for (int a = 0; a < model.at(end).size(); ++a) {
            const double place = std::fmod(double(number / 3) * near_strides[end][a], 1.0);
            serving[a] += (2 * place - 1) * std::min(near_reach[end], near_share * model.at(end).axis(a).cells());
        }
        return {serving};
    }
    Block step = coarse ? number / 6 : number / 3;
    std::array<Aim, 2> aims;
    for (int left = doublings + coarse * coarse_doublings; left > 0; --left) {
        const Codebook& book = model.at(wide_end);
        Widths& widths = aims[wide_end].widths;
        const auto room = [&](int a) { return a < book.size() ? double(book.axis(a).widest) / widths[a] : 1.0; };
        const int a = room(1) > room(0);
        if (room(a) > 1) widths[a] = std::min(2 * widths[a], book.axis(a).widest);
    }
    // The narrow end steps fastest. Each pass is shifted, so that no path stays between two beams.
    const End order[] = {End(1 - wide_end), wide_end};
    const auto count = [&](End each, int a) { return (model.at(each).axis(a).cells() - 1) / aims[each].widths[a] + 1; };
    Block pass = step;
    for (End each : order) {
        for (int a = 0; a < model.at(each).size(); ++a) pass /= count(each, a);
    }
    for (End each : order) {
        for (int a = 0; a < model.at(each).size(); ++a) {
            const Axis& axis = model.at(each).axis(a);
            const int beams = count(each, a);
            const double shift =
                std::fmod(double(pass + 1 + coarse + 2 * wide_end + 3 * a) * (each == wide_end ? silver : golden), 1.0);
            // Pilots that are wide at the receiver start half an axis away from those that are wide at the transmitter.
            const int stride = beams % scan_stride ? scan_stride : 1;
            const Block place = (step % beams * stride + (wide_end == tx ? 0 : beams / 2)) % beams;
            const bool wraps = axis.cells() == axis.elements;
            aims[each].direction[a] =
                axis.low +
                (axis.high - axis.low) * (double(place) + (wraps || aims[each].widths[a] == 1 ? shift : 0.5)) / beams;
            step /= beams;
        }
    }
    return aims[end];
}

Schedule::Schedule(std::shared_ptr<const Model> model, Beam found) : model_(std::move(model)), found_(found) {
    courses_[0].start = model_->at(tx).origin(found, 0).mean;
    probings_[0].effort = two_a_block;
}

std::string Schedule::steer_command(int track, Direction direction, Direction rate) const {
    std::string bits = encode(steer, commands) + encode(track, most_tracks);
    for (int a = 0; a < model_->at(tx).size(); ++a) {
        bits += encode_direction(model_->at(tx).axis(a), direction[a], course_steps);
        bits += encode(std::lround(std::asinh(rate[a] / slowest) / rate_step) + rate_levels, 2 * rate_levels + 1);
    }
    return bits;
}

std::string Schedule::probe_command(int track, Probing probing) {
    return encode(probe, commands) + encode(track, most_tracks) + encode(probing.effort, std::size(efforts)) +
           encode(probing.wide, 2);
}

std::string Schedule::serve_command(int track) { return encode(serve, commands) + encode(track, most_tracks); }

std::string Schedule::scan_command(Scan scan) {
    return encode(scan_at, commands) + encode(scan.rate, std::size(scan_rates)) +
           encode(scan.doublings, most_doublings + 1);
}

std::string Schedule::sweep_command(const Raster& raster, int repeats) const {
    std::string bits = encode(sweep, commands) + encode(repeats - 1, most_repeats);
    for (int a = 0; a < model_->at(tx).size(); ++a) {
        bits += encode_direction(model_->at(tx).axis(a), raster.centre[a], sweep_steps);
        bits += encode(raster.doublings[a], most_doublings + 1) + encode(raster.counts[a] - 1, Raster::most_beams);
    }
    return bits;
}

void Schedule::hear(const std::string& bits, Block block) {
    Schedule changed = *this;
    Reader reader(bits);
    do changed.obey(reader, block);
    while (!reader.done());
    *this = changed;
}

void Schedule::obey(Reader& reader, Block block) {
    const Codebook& book = model_->at(tx);
    switch (reader.take(commands)) {
    case steer: {
        const int track = reader.take(most_tracks);
        Course& course = courses_[track];
        course.from = block;
        for (int a = 0; a < book.size(); ++a) {
            course.start[a] = reader.take_direction(book.axis(a), course_steps);
            course.rate[a] = slowest * std::sinh((reader.take(2 * rate_levels + 1) - rate_levels) * rate_step);
        }
        if (track == serving_) found_.reset();
        break;
    }
    case probe: {
        Probing& probing = probings_[reader.take(most_tracks)];
        probing.effort = reader.take(std::size(efforts));
        probing.wide = reader.take(2);
        break;
    }
    case serve:
        serving_ = reader.take(most_tracks);
        found_.reset();
        break;
    case scan_at:
        scan_.rate = reader.take(std::size(scan_rates));
        scan_.doublings = reader.take(most_doublings + 1);
        break;
    default:
        sweep_from_ = block;
        sweep_repeats_ = reader.take(most_repeats) + 1;
        for (int a = 0; a < book.size(); ++a) {
            sweep_.centre[a] = reader.take_direction(book.axis(a), sweep_steps);
            sweep_.doublings[a] = reader.take(most_doublings + 1);
            sweep_.counts[a] = reader.take(Raster::most_beams) + 1;
        }
    }
}

Beam Schedule::data_beam(Block block) const {
    return found_ ? *found_ : model_->at(tx).towards(courses_[serving_].at(block));
}

/// A sweep's pilots in each block. It takes two thirds of those that fit, and leaves the rest for the tracks.
int Schedule::sweep_pace() const { return std::clamp(2 * model_->limits.block_pilots / 3, 1, most_sweep_pace); }

Block Schedule::sweep_end() const {
    return sweep_from_ + (sweep_.size() * sweep_repeats_ + sweep_pace() - 1) / sweep_pace();
}

/// Probes come in pairs, on opposite flanks of the beam. Within a block, every third probe is on the centre.
void Schedule::add_probes(int track, Block block, std::vector<Occasion>& occasions) const {
    const Probing probing = probings_[track];
    const Effort effort = efforts[track == serving_ ? std::max<int>(probing.effort, one_a_block) : probing.effort];
    const Block turn = block + stagger * track;
    if (turn % effort.period) return;
    const Direction centre = courses_[track].at(block);
    for (int k = 0; k < effort.pilots; ++k) {
        Occasion occasion{Occasion::probe, 0, {centre}, track};
        occasion.number = effort.pilots == 1 ? block / 2 : turn / effort.period * ((effort.pilots + 2) / 3) + k / 3;
        occasion.side = k % 3 == 2 ? 0 : (effort.pilots == 1 ? block : k % 3) % 2 ? -1 : 1;
        const bool odd = occasion.number % 2;
        occasion.sides = {double(occasion.side), double(odd ? -occasion.side : occasion.side)};
        const double reach = model_->flank() * (probing.wide && occasion.number % 3 == 0 ? wide_reach : 1);
        const Direction offset{reach * occasion.sides[0], reach * occasion.sides[1]};
        occasion.aim.direction = {centre[0] + offset[0], centre[1] + offset[1]};
        occasion.beam = model_->at(tx).beside(centre, offset);
        occasions.push_back(occasion);
    }
}

void Schedule::pilots(Block block, std::vector<Occasion>& occasions) const {
    const auto room = std::size_t(model_->limits.block_pilots);
    const auto add = [&](Occasion::Purpose purpose, const Aim& aim, Block number) {
        occasions.push_back({purpose, model_->at(tx).towards(aim.direction, aim.widths), aim, 0, number});
    };
    occasions.clear();
    add_probes(serving_, block, occasions);
    for (int track = 0; track < most_tracks; ++track) {
        if (track != serving_ && probings_[track].effort != unprobed) add_probes(track, block, occasions);
    }
    if (block >= sweep_from_ && block < sweep_end()) {
        const int first = int(block - sweep_from_) * sweep_pace(),
                  end = std::min(first + sweep_pace(), sweep_.size() * sweep_repeats_);
        occasions.resize(std::min(occasions.size(), std::max<std::size_t>(1, room - (end - first))), occasions[0]);
        for (int number = first; number < end; ++number)
            add(Occasion::sweep, sweep_.aim(number / sweep_repeats_), number);
    }
    // The scan takes at most three quarters of a block's pilots.
    const Effort rate = scan_rates[scan_.rate];
    const Block pilots = std::min(rate.pilots, std::max(1, 3 * model_->limits.block_pilots / 4)),
                first = block * pilots / rate.period;
    for (Block number = first; number < (block + 1) * pilots / rate.period && occasions.size() < room; ++number) {
        add(Occasion::scan, scan_aim(*model_, tx, scan_.doublings, number, courses_[serving_].at(block)), number);
    }
    occasions.resize(std::min(occasions.size(), room), occasions[0]);
}

}  // namespace beamlink::tracking
