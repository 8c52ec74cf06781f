hearsay_layer(
  address.cpp
  cluster_key.cpp
  frame.cpp
  handshake.cpp
  job_fingerprint.cpp
  memory_connection.cpp
  mesh.cpp
  pending_connection.cpp
  tls.cpp
  transport.cpp
)
target_link_libraries(hearsay_net
  PUBLIC asio::asio cereal::cereal Eigen3::Eigen Threads::Threads
  PRIVATE fmt::fmt OpenSSL::SSL)
# Asio 1.22 does not detect that Clang 14, and so clang-tidy, has coroutines.
target_compile_definitions(hearsay_net PUBLIC ASIO_HAS_CO_AWAIT=1 ASIO_HAS_STD_COROUTINE=1)

hearsay_unity_group(hearsay_net net)
