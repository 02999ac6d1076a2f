#include "beamlink/dispatch.hpp"

#include <atomic>

#include "checks.hpp"
#include "simd/loops.hpp"
#include "simd/sample_loops.hpp"

namespace beamlink {
namespace {

struct Path {
    const char* name;
    const simd::Loops* loops;
    const simd::SampleLoops* sample_loops;
};

std::vector<Path> detect_paths() {
    std::vector<Path> paths{{"baseline", &simd::baseline, &simd::baseline_samples}};
#ifdef BEAMLINK_X86_64
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        paths.push_back({"avx2", &simd::avx2, &simd::avx2_samples});
        if (__builtin_cpu_supports("avx512f")) paths.push_back({"avx512", &simd::avx512, &simd::avx512_samples});
    }
#endif
    return paths;
}

const std::vector<Path>& paths() {
    static const std::vector<Path> detected = detect_paths();
    return detected;
}

std::atomic<const Path*>& selected_path() {
    static std::atomic<const Path*> path{&paths().back()};
    return path;
}

}  // namespace

const simd::Loops& simd::selected() { return *selected_path().load()->loops; }
const simd::SampleLoops& simd::selected_sample_loops() { return *selected_path().load()->sample_loops; }

std::vector<std::string> instruction_sets() {
    std::vector<std::string> names;
    for (const Path& path : paths()) names.emplace_back(path.name);
    return names;
}

std::string instruction_set() { return selected_path().load()->name; }

void select_instruction_set(const std::string& name) {
    std::string choices;
    for (const Path& path : paths()) {
        if (name == path.name) return selected_path().store(&path);
        choices += (choices.empty() ? "" : ", ") + std::string(path.name);
    }
    check::fail("instruction set '" + name + "' is not available here; choose from " + choices);
}

}  // namespace beamlink
