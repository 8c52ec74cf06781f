include(CMakeFindDependencyMacro)

# The version is checked here, because no version argument accepts both Eigen 3.4 and Eigen 5.
if(NOT TARGET Eigen3::Eigen)
  find_dependency(Eigen3 NO_MODULE)
endif()
if(Eigen3_VERSION AND Eigen3_VERSION VERSION_LESS 3.4)
  set(hearsay_NOT_FOUND_MESSAGE
    "Hearsay needs Eigen 3.4 or later, but found Eigen ${Eigen3_VERSION} in ${Eigen3_DIR}.")
  set(hearsay_FOUND FALSE)
  return()
endif()

include(${CMAKE_CURRENT_LIST_DIR}/hearsay-targets.cmake)
