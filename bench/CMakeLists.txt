add_executable(hearsay_bench steps.cpp)
target_link_libraries(hearsay_bench PRIVATE hearsay_algorithms fmt::fmt)
hearsay_warnings(hearsay_bench)
