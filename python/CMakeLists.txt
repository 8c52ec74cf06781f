# The Python package's extension module. It uses only the public headers and the shared library.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

Python_add_library(hearsay_python MODULE WITH_SOABI
  src/algorithm.cpp src/jobs.cpp src/model.cpp src/module.cpp src/node.cpp src/views.cpp)
target_link_libraries(hearsay_python PRIVATE hearsay::hearsay pybind11::headers)
set_target_properties(hearsay_python PROPERTIES OUTPUT_NAME _core INSTALL_RPATH $ORIGIN)
hearsay_warnings(hearsay_python)
hearsay_unity_group(hearsay_python python COLD)

# setup.py installs this component. The package has its own copy of the shared library.
install(TARGETS hearsay_python DESTINATION . COMPONENT python EXCLUDE_FROM_ALL)
install(PROGRAMS $<TARGET_FILE:hearsay_library> RENAME $<TARGET_SONAME_FILE_NAME:hearsay_library>
  DESTINATION . COMPONENT python EXCLUDE_FROM_ALL)

if(HEARSAY_TESTS AND NOT HEARSAY_SANITIZE)
  add_test(NAME Python.Package
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/tests/run ${Python_EXECUTABLE} ${PROJECT_BINARY_DIR})
  set_tests_properties(Python.Package PROPERTIES TIMEOUT 600)
endif()
