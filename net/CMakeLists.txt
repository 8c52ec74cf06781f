hearsay_layer(
  address.cpp
  cluster_key.cpp
  frame.cpp
  handshake.cpp
  job_fingerprint.cpp
  memory_connection.cpp
  mesh.cpp
  mesh_calls.cpp
  pending_connection.cpp
  tls.cpp
  transport.cpp
)
target_link_libraries(hearsay_net
  PUBLIC asio::asio cereal::cereal Eigen3::Eigen PRIVATE fmt::fmt OpenSSL::SSL)
