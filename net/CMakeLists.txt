hearsay_layer(
  address.cpp
  call.cpp
  cluster_key.cpp
  facts.cpp
  frame.cpp
  guard.cpp
  handshake.cpp
  memory_connection.cpp
  mesh.cpp
  mesh_calls.cpp
  switchboard.cpp
)
target_link_libraries(hearsay_net
  PUBLIC asio::asio cereal::cereal Eigen3::Eigen PRIVATE fmt::fmt OpenSSL::SSL)
