hearsay_layer(
  byte_source.cpp
  data_file.cpp
  dataset.cpp
  edge_list.cpp
  generator.cpp
  idx.cpp
  input_file.cpp
  libsvm.cpp
  schema.cpp
  split.cpp
)
target_link_libraries(hearsay_data PRIVATE FastFloat::fast_float fmt::fmt ZLIB::ZLIB)
