# Installs the kernel for C++ programs: find_package(beamlink), then link beamlink::kernel.
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/beamlink)
install(TARGETS beamlink_kernel EXPORT beamlink)
install(DIRECTORY include/beamlink TYPE INCLUDE)
install(EXPORT beamlink NAMESPACE beamlink:: FILE beamlinkConfig.cmake DESTINATION ${package_dir})
write_basic_package_version_file(beamlinkConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(FILES ${PROJECT_BINARY_DIR}/beamlinkConfigVersion.cmake DESTINATION ${package_dir})
