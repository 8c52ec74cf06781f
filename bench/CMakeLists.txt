add_executable(hearsay_bench steps.cpp)
target_link_libraries(hearsay_bench PRIVATE hearsay_algorithms fmt::fmt)
hearsay_warnings(hearsay_bench)

add_executable(hearsay_bench_service service.cpp)
target_link_libraries(hearsay_bench_service PRIVATE hearsay::hearsay fmt::fmt)
hearsay_warnings(hearsay_bench_service)

add_executable(hearsay_bench_membership membership.cpp)
target_link_libraries(hearsay_bench_membership PRIVATE hearsay_runtime fmt::fmt)
hearsay_warnings(hearsay_bench_membership)
hearsay_use_precompiled_headers(hearsay_bench_membership)

# Programs to compare Hearsay with. bench/peers.py builds them when it needs them.
add_executable(eigen_gradient EXCLUDE_FROM_ALL eigen_gradient.cpp)
target_link_libraries(eigen_gradient PRIVATE Eigen3::Eigen)
target_compile_options(eigen_gradient PRIVATE -march=native)
hearsay_warnings(eigen_gradient)
# g++ 12 gives false warnings in its own AVX-512 headers.
target_compile_options(eigen_gradient PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI QUIET COMPONENTS CXX)
if(MPI_FOUND)
  add_executable(mpi_sgd EXCLUDE_FROM_ALL mpi_sgd.cpp)
  target_link_libraries(mpi_sgd PRIVATE hearsay_algorithms MPI::MPI_CXX)
  hearsay_warnings(mpi_sgd)
endif()
