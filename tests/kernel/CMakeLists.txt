add_executable(test_kernel test_kernel.cpp)
target_link_libraries(test_kernel PRIVATE beamlink::kernel)
add_test(NAME kernel_cxx COMMAND test_kernel)

if(NOT BEAMLINK_PYTHON)
  return()
endif()
ask_python(pytest_version -m pytest --version)
if(NOT pytest_version)
  message(STATUS "ctest will leave out the Python tests: ${Python_EXECUTABLE} has no pytest")
  return()
endif()

# The Python tests run against a trial installation, so that they use this build's extension.
set(trial ${PROJECT_BINARY_DIR}/trial)
add_test(NAME trial_install COMMAND ${CMAKE_COMMAND} --install ${PROJECT_BINARY_DIR})
set_tests_properties(trial_install PROPERTIES FIXTURES_SETUP trial ENVIRONMENT DESTDIR=${trial})

set(environment PYTHONPATH=${trial}${full_python_dir})
if(BEAMLINK_SANITIZE)
  # Python is neither instrumented nor C++, so both run-times must be loaded first. It also leaks by design.
  foreach(library asan stdc++)
    execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=lib${library}.so
      OUTPUT_VARIABLE path OUTPUT_STRIP_TRAILING_WHITESPACE)
    string(APPEND preload "${path}:")
  endforeach()
  list(APPEND environment LD_PRELOAD=${preload} ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc)
endif()
add_test(NAME kernel_python
  COMMAND ${Python_EXECUTABLE} -m pytest --capture=sys -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(kernel_python PROPERTIES FIXTURES_REQUIRED trial ENVIRONMENT "${environment}")
