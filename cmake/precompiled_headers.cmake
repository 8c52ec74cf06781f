# With -DHEARSAY_UNIFIED=OFF, parses the library headers that most of the code uses once, for all the
# targets that call hearsay_use_precompiled_headers(). A unity build does not use the result: it
# already parses those headers only a few times, and g++ 12 then runs slower with it than without.

# A precompiled header is valid only for sources with the same macro definitions, so its users get
# theirs from this target too.
add_library(hearsay_common_libraries INTERFACE)
target_link_libraries(hearsay_common_libraries
  INTERFACE asio::asio cereal::cereal Eigen3::Eigen fmt::fmt Threads::Threads)
# Asio 1.22 does not detect that Clang 14, and so clang-tidy, has coroutines.
target_compile_definitions(hearsay_common_libraries
  INTERFACE ASIO_HAS_CO_AWAIT=1 ASIO_HAS_STD_COROUTINE=1)

add_library(hearsay_precompiled OBJECT EXCLUDE_FROM_ALL ${HEARSAY_EMPTY_SOURCE})
target_link_libraries(hearsay_precompiled PRIVATE hearsay_common_libraries)
hearsay_warnings(hearsay_precompiled)  # -Wpedantic changes which macros are defined.
target_precompile_headers(hearsay_precompiled PRIVATE
  <algorithm> <chrono> <deque> <filesystem> <fstream> <functional> <future> <map> <memory> <numeric>
  <optional> <random> <set> <span> <stop_token> <thread> <variant>
  <Eigen/Core> <cereal/cereal.hpp> <fmt/format.h> <fmt/ranges.h>
  <asio/co_spawn.hpp> <asio/io_context.hpp> <asio/ip/tcp.hpp> <asio/read.hpp>
  <asio/steady_timer.hpp> <asio/use_awaitable.hpp> <asio/write.hpp>)

function(hearsay_use_precompiled_headers target)
  target_link_libraries(${target} PRIVATE hearsay_common_libraries)
  if(NOT HEARSAY_UNIFIED AND NOT CMAKE_DISABLE_PRECOMPILE_HEADERS)
    target_precompile_headers(${target} REUSE_FROM hearsay_precompiled)
    # The header is compiled with -fPIC, which CMake would replace with -fPIE in an executable.
    target_compile_options(${target} PRIVATE -fPIC)
  endif()
endfunction()
