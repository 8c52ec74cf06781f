add_executable(hearsay_bench steps.cpp)
target_link_libraries(hearsay_bench PRIVATE hearsay_algorithms fmt::fmt)
hearsay_warnings(hearsay_bench)

add_executable(hearsay_bench_service service.cpp)
target_link_libraries(hearsay_bench_service PRIVATE hearsay::hearsay fmt::fmt)
hearsay_warnings(hearsay_bench_service)
