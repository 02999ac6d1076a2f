// Which vector instructions GridPosterior and PowerPosterior use. The fastest is chosen at first use.
#pragma once

#include <string>
#include <vector>

namespace beamlink {

/// Those that this build has and this processor runs, slowest first: "baseline", "avx2", "avx512".
std::vector<std::string> instruction_sets();
std::string instruction_set();
/// Switches the whole process, existing objects included.
void select_instruction_set(const std::string& name);

}  // namespace beamlink
