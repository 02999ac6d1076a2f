// The choice of vector instructions for the float32 posteriors and the sample loops. The default is the widest.
#pragma once

#include <string>
#include <vector>

namespace beamlink {

/// The instruction sets that this build has and this processor runs, slowest first: "baseline", "avx2", "avx512".
std::vector<std::string> instruction_sets();
std::string instruction_set();
/// Switches the whole process, existing objects included.
void select_instruction_set(const std::string& name);

}  // namespace beamlink
