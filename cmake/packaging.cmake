# Defines the shared library, the files that `cmake --install` installs, and the .deb that CPack makes.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# Eigen is the only dependency that users of the shared library need to compile against.
add_library(hearsay_library SHARED ${HEARSAY_EMPTY_SOURCE})
hearsay_link_layers_first(hearsay_library)
add_library(hearsay::hearsay ALIAS hearsay_library)
target_link_libraries(hearsay_library PRIVATE hearsay_runtime PUBLIC Eigen3::Eigen)
target_include_directories(hearsay_library INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set(exports ${PROJECT_SOURCE_DIR}/cmake/exports.map)
target_link_options(hearsay_library PRIVATE LINKER:--version-script=${exports})
set_property(TARGET hearsay_library PROPERTY LINK_DEPENDS ${exports})
target_compile_features(hearsay_library INTERFACE cxx_std_20)
set_target_properties(hearsay_library PROPERTIES OUTPUT_NAME hearsay EXPORT_NAME hearsay
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

if(NOT PROJECT_IS_TOP_LEVEL)
  set_target_properties(hearsay hearsay_cli PROPERTIES EXCLUDE_FROM_ALL ON)
  return()
endif()

set(share ${PROJECT_BINARY_DIR}/share)
file(MAKE_DIRECTORY ${share})
add_custom_command(OUTPUT ${share}/hearsay.1 ${share}/hearsay.bash DEPENDS hearsay
  COMMAND hearsay man > ${share}/hearsay.1
  COMMAND hearsay completion > ${share}/hearsay.bash)
add_custom_target(hearsay_manual ALL DEPENDS ${share}/hearsay.1)

set(package ${CMAKE_INSTALL_LIBDIR}/cmake/hearsay)
# Releases stay source-compatible, so a project that asks for an earlier version accepts this one.
write_basic_package_version_file(${share}/hearsay-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS hearsay)
install(TARGETS hearsay_library EXPORT hearsay-targets)
install(EXPORT hearsay-targets NAMESPACE hearsay:: DESTINATION ${package})
install(FILES cmake/hearsay-config.cmake ${share}/hearsay-config-version.cmake DESTINATION ${package})
install(DIRECTORY include/hearsay TYPE INCLUDE)
install(FILES ${share}/hearsay.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${share}/hearsay.bash RENAME hearsay
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES README.md CONTRIBUTING.md TYPE DOC)
install(DIRECTORY docs config examples TYPE DOC USE_SOURCE_PERMISSIONS)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Hearsay project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "learning across machines without a coordinator")
set(CPACK_PACKAGE_DESCRIPTION "The hearsay program, and the C++ library for embedding it in a service.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libeigen3-dev (>= 3.4)")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS openssh-client)
include(CPack)
