function(hearsay_warnings target)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wnon-virtual-dtor
    -Wno-missing-field-initializers  # Fields left out of a designated initialiser take their defaults.
    $<$<BOOL:${HEARSAY_WERROR}>:-Werror>)
endfunction()

# clang-tidy spends most of its time in the libraries' headers, so it is given each target as one
# file. Its analyser looks into the files included by one that has "UnifiedSource" in its name.
function(hearsay_unify target)
  if(HEARSAY_UNIFIED)
    get_target_property(sources ${target} SOURCES)
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP UnifiedSource)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP
      UNITY_BUILD_CODE_BEFORE_INCLUDE "// NOLINTNEXTLINE(bugprone-suspicious-include)")
    # g++ takes the included files for headers, and then complains of any lambda in a coroutine.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  endif()
endfunction()

# Makes the current folder the library hearsay_<folder>. Its headers are included as
# "<folder>/name.h", through a directory that holds nothing but a link to this folder: including
# from a folder that a target does not link to fails to compile. All may use include/hearsay.
function(hearsay_layer)
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME folder)
  set(view ${CMAKE_CURRENT_BINARY_DIR}/include)
  file(MAKE_DIRECTORY ${view})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${view}/${folder} SYMBOLIC)

  add_library(hearsay_${folder} STATIC ${ARGN})
  target_include_directories(hearsay_${folder} PUBLIC ${view} ${PROJECT_SOURCE_DIR}/include)
  hearsay_warnings(hearsay_${folder})
  hearsay_unify(hearsay_${folder})
endfunction()
