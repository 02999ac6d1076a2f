#include "beamlink/dispatch.hpp"

#include <atomic>

#include "checks.hpp"
#include "simd/loops.hpp"
#include "simd/sample_loops.hpp"

namespace beamlink {
namespace {

struct InstructionSet {
    const char* name;
    const simd::Loops* loops;
    const simd::SampleLoops* sample_loops;
};

std::vector<InstructionSet> detect_sets() {
    std::vector<InstructionSet> sets{{"baseline", &simd::baseline, &simd::baseline_samples}};
#ifdef BEAMLINK_X86_64
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        sets.push_back({"avx2", &simd::avx2, &simd::avx2_samples});
        if (__builtin_cpu_supports("avx512f")) sets.push_back({"avx512", &simd::avx512, &simd::avx512_samples});
    }
#endif
    return sets;
}

const std::vector<InstructionSet>& sets() {
    static const std::vector<InstructionSet> detected = detect_sets();
    return detected;
}

std::atomic<const InstructionSet*>& selected_set() {
    static std::atomic<const InstructionSet*> set{&sets().back()};
    return set;
}

}  // namespace

const simd::Loops& simd::selected() { return *selected_set().load()->loops; }
const simd::SampleLoops& simd::selected_sample_loops() { return *selected_set().load()->sample_loops; }

std::vector<std::string> instruction_sets() {
    std::vector<std::string> names;
    for (const InstructionSet& set : sets()) names.emplace_back(set.name);
    return names;
}

std::string instruction_set() { return selected_set().load()->name; }

void select_instruction_set(const std::string& name) {
    std::string choices;
    for (const InstructionSet& set : sets()) {
        if (name == set.name) return selected_set().store(&set);
        choices += (choices.empty() ? "" : ", ") + std::string(set.name);
    }
    check::fail("instruction set '" + name + "' is not available here; choose from " + choices);
}

}  // namespace beamlink
