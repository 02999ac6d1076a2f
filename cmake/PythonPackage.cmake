# Builds the extension and installs the Python package: editable, into a wheel, or under a prefix.

function(ask_python answer)
  execute_process(COMMAND ${Python_EXECUTABLE} ${ARGN}
    OUTPUT_VARIABLE output OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  set(${answer} "${output}" PARENT_SCOPE)
endfunction()

if(NOT Python_EXECUTABLE)
  set(python ${PROJECT_SOURCE_DIR}/.venv/bin/python)
  if(NOT EXISTS ${python})
    execute_process(COMMAND bash ${PROJECT_SOURCE_DIR}/tools/find_python.sh
      OUTPUT_VARIABLE python OUTPUT_STRIP_TRAILING_WHITESPACE)
  endif()
  if(python)
    set(Python_EXECUTABLE ${python} CACHE FILEPATH "The Python that beamlink runs under")
  endif()
endif()
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)

ask_python(pybind11_hint -m pybind11 --cmakedir)
find_package(pybind11 2.10 CONFIG QUIET HINTS ${pybind11_hint})
if(NOT pybind11_FOUND)
  message(FATAL_ERROR "pybind11 is missing. Run 'make setup' in the checkout, or 'sudo apt install pybind11-dev'")
endif()

Python_add_library(_native MODULE WITH_SOABI
  lib/python/arguments.cpp lib/python/best_beams.cpp lib/python/correlate.cpp lib/python/module.cpp
  lib/python/observe.cpp lib/python/plane_waves.cpp lib/python/samples.cpp
  lib/python/search.cpp lib/python/tracking.cpp)
target_include_directories(_native PRIVATE lib)
target_link_libraries(_native PRIVATE beamlink::kernel pybind11::headers)

if(SKBUILD_STATE STREQUAL "editable")
  # The checkout is then the whole package, and files can come and go without a reinstall.
  install(TARGETS _native DESTINATION ${PROJECT_SOURCE_DIR}/python/beamlink/kernel)
  file(WRITE ${PROJECT_BINARY_DIR}/beamlink.pth "${PROJECT_SOURCE_DIR}/python\n${PROJECT_SOURCE_DIR}/python/namespace\n")
  install(FILES ${PROJECT_BINARY_DIR}/beamlink.pth DESTINATION .)
  return()
endif()

if(SKBUILD)
  set(python_dir .)
  set(grc_dir beamlink/share/grc)
  set(examples_dir beamlink/share/examples)
else()
  set(GR_PYTHON_DIR "" CACHE STRING "Where the Python package goes; by default, where Python looks under the prefix")
  set(python_dir ${GR_PYTHON_DIR})
  if(NOT python_dir)
    ask_python(python_dir ${CMAKE_CURRENT_LIST_DIR}/python_dir.py ${CMAKE_INSTALL_PREFIX})
  endif()
  set(grc_dir ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
  set(examples_dir ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/beamlink)

  get_filename_component(full_python_dir ${python_dir} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
  file(RELATIVE_PATH python_dir_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${full_python_dir})
  configure_file(cmake/launcher.in beamlink @ONLY)
  install(PROGRAMS ${PROJECT_BINARY_DIR}/beamlink TYPE BIN)
  message(STATUS "beamlink will be installed in ${full_python_dir} and run under ${Python_EXECUTABLE}")

  ask_python(missing ${CMAKE_CURRENT_LIST_DIR}/missing_packages.py ${PROJECT_SOURCE_DIR}/pyproject.toml)
  if(missing)
    message(WARNING "To run, beamlink needs these packages in ${Python_EXECUTABLE}: ${missing}. "
      "Install them, or run 'make setup' in the checkout and configure a new build folder")
  endif()
endif()

install(TARGETS _native DESTINATION ${python_dir}/beamlink/kernel)
install(DIRECTORY python/beamlink DESTINATION ${python_dir} PATTERN __pycache__ EXCLUDE PATTERN *.so EXCLUDE)
install(FILES python/namespace/gnuradio/beamlink.py DESTINATION ${python_dir}/gnuradio)
install(DIRECTORY grc/ DESTINATION ${grc_dir} FILES_MATCHING PATTERN *.yml)
install(DIRECTORY examples/ DESTINATION ${examples_dir} PATTERN __pycache__ EXCLUDE)
