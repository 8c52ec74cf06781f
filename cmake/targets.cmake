# Helpers that give every target the same warnings, include paths and unity build.

# For targets that have no code of their own, because CMake wants every target to have a source.
set(HEARSAY_EMPTY_SOURCE ${PROJECT_BINARY_DIR}/empty.cpp)
file(CONFIGURE OUTPUT ${HEARSAY_EMPTY_SOURCE} CONTENT "")

function(hearsay_warnings target)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wnon-virtual-dtor
    -Wno-missing-field-initializers  # Fields left out of a designated initialiser take their defaults.
    # g++ 12 reports a mismatch in Asio's coroutine frames whenever it inlines only their allocation.
    $<$<CXX_COMPILER_ID:GNU>:-Wno-mismatched-new-delete>
    $<$<BOOL:${HEARSAY_WERROR}>:-Werror>)
endfunction()

# Builds the current folder as the static library hearsay_<folder>, from the given sources.
#
# Its headers are included as "<folder>/name.h", through a directory that holds nothing but a link
# to this folder. So a target can include only from the folders that it links to, and from
# include/hearsay, and the compiler enforces the layering.
function(hearsay_layer)
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME folder)
  set(view ${CMAKE_CURRENT_BINARY_DIR}/include)
  file(MAKE_DIRECTORY ${view})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${view}/${folder} SYMBOLIC)

  add_library(hearsay_${folder} STATIC ${ARGN})
  target_include_directories(hearsay_${folder} PUBLIC ${view} ${PROJECT_SOURCE_DIR}/include)
  hearsay_warnings(hearsay_${folder})
endfunction()

# hearsay_unity_group(<target> <name> [MATCHING <regex>] [COLD])
#
# Compiles some of a target's sources as one translation unit, so that the libraries' headers are
# parsed, and their templates compiled, once for the group and not once for each file. The group
# takes the sources whose path matches <regex>, or all of them, except those that an earlier group
# took and those with the property SKIP_UNITY_BUILD_INCLUSION.
#
# COLD is for code that runs once per job, not once per row or message. An optimised build compiles
# it with -O1, which is much quicker. See also hearsay_link_layers_first().
#
# CMake's own UNITY_BUILD is not used, because it cannot give one group its own options.
function(hearsay_unity_group target name)
  cmake_parse_arguments(PARSE_ARGV 2 group COLD MATCHING "")
  if(NOT HEARSAY_UNIFIED OR (DEFINED group_MATCHING AND NOT HEARSAY_UNITY_GROUPS))
    return()
  endif()

  get_target_property(sources ${target} SOURCES)
  set(includes "")
  foreach(source ${sources})
    get_source_file_property(is_taken ${source} HEADER_FILE_ONLY)
    get_source_file_property(is_separate ${source} SKIP_UNITY_BUILD_INCLUSION)
    if(NOT is_taken AND NOT is_separate
        AND (NOT DEFINED group_MATCHING OR source MATCHES "${group_MATCHING}"))
      set_source_files_properties(${source} PROPERTIES HEADER_FILE_ONLY ON)
      cmake_path(ABSOLUTE_PATH source NORMALIZE)
      string(APPEND includes "#include \"${source}\"  // NOLINT(bugprone-suspicious-include)\n")
    endif()
  endforeach()

  # Clang's static analyser looks into included sources only from a file called "UnifiedSource...".
  set(unit ${CMAKE_CURRENT_BINARY_DIR}/UnifiedSource-${name}.cpp)
  file(CONFIGURE OUTPUT ${unit} CONTENT "${includes}" @ONLY)
  target_sources(${target} PRIVATE ${unit})
  set_source_files_properties(${unit} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  # g++ takes the included sources for headers, and then warns about any lambda in a coroutine.
  set(options $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  if(group_COLD AND HEARSAY_UNITY_GROUPS)
    list(APPEND options $<$<CONFIG:Release,RelWithDebInfo>:-O1> ${HEARSAY_COLD_SANITIZED})
  endif()
  set_source_files_properties(${unit} PROPERTIES COMPILE_OPTIONS "${options}")
endfunction()

# Of the copies of an inline function or template, the linker keeps the first that it meets. This
# puts the fully optimised code first, so that it is not given the copies of a less optimised group.
function(hearsay_link_layers_first target)
  foreach(layer data algorithms net actors runtime)
    target_link_options(${target} PRIVATE $<TARGET_OBJECTS:hearsay_${layer}>)
  endforeach()
endfunction()
