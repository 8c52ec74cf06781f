hearsay_layer(
  connection.cpp
  frame.cpp
  handshake.cpp
  mesh.cpp
)
target_link_libraries(hearsay_net PUBLIC asio::asio cereal::cereal Eigen3::Eigen PRIVATE fmt::fmt)
