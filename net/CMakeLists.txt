hearsay_layer(
  address.cpp
  cluster_key.cpp
  frame.cpp
  handshake.cpp
  http_server.cpp
  job_fingerprint.cpp
  memory_connection.cpp
  mesh.cpp
  pending_connection.cpp
  resolver.cpp
  sockets.cpp
  tls.cpp
  transport.cpp
)
target_link_libraries(hearsay_net PUBLIC hearsay_common_libraries PRIVATE OpenSSL::SSL)

hearsay_use_precompiled_headers(hearsay_net)
hearsay_unity_group(hearsay_net net)
