add_library(beamlink_kernel STATIC
  beam_search.cpp best_beams.cpp checks.cpp codebook.cpp correlate.cpp grid_posterior.cpp kalman.cpp path_posterior.cpp
  plane_waves.cpp posterior.cpp power_posterior.cpp samples.cpp simulate.cpp stage.cpp simd/dispatch.cpp
  tracking/codebook.cpp tracking/feedback.cpp tracking/filter.cpp tracking/receiver.cpp tracking/schedule.cpp
  tracking/scout.cpp tracking/tracks.cpp)
add_library(beamlink::kernel ALIAS beamlink_kernel)
set_target_properties(beamlink_kernel PROPERTIES EXPORT_NAME kernel)
target_compile_features(beamlink_kernel PUBLIC cxx_std_17)
target_include_directories(beamlink_kernel
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE .)
# The float64 code rounds alike on every processor, so that a seed gives the same study everywhere.
target_compile_options(beamlink_kernel PRIVATE -ffp-contract=off -fno-math-errno)

# Compiles the loops under simd/ for one instruction set; further arguments are its compiler flags.
function(add_loops name lanes)
  add_library(loops_${name} OBJECT simd/loops.cpp simd/sample_loops.cpp)
  target_include_directories(loops_${name} PRIVATE .)
  target_compile_definitions(loops_${name} PRIVATE BEAMLINK_LOOPS=${name} BEAMLINK_SAMPLE_LOOPS=${name}_samples
    BEAMLINK_LANES=${lanes})
  target_compile_options(loops_${name} PRIVATE -ffp-contract=fast -fno-fast-math -fno-math-errno ${ARGN})
  target_sources(beamlink_kernel PRIVATE $<TARGET_OBJECTS:loops_${name}>)
endfunction()

add_loops(baseline 4)
include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" BEAMLINK_X86_64)
if(BEAMLINK_X86_64)
  add_loops(avx2 8 -mavx2 -mfma)
  add_loops(avx512 16 -mavx512f -mfma)
  target_compile_definitions(beamlink_kernel PRIVATE BEAMLINK_X86_64)
endif()
