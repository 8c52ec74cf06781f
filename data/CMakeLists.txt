hearsay_layer(
  dataset.cpp
  encoding.cpp
  generator.cpp
  readers/data_file_reader.cpp
  readers/edge_list_reader.cpp
  readers/idx.cpp
  readers/libsvm.cpp
  readers/libsvm_parser.cpp
  schema.cpp
  split.cpp
  table/cells.cpp
  table/column_plan.cpp
  table/column_profile.cpp
  table/csv.cpp
  table/data_table.cpp
  table/header.cpp
  table/records.cpp
  text/byte_source.cpp
  text/input_file.cpp
  text/unicode.cpp
)
target_link_libraries(hearsay_data PRIVATE FastFloat::fast_float fmt::fmt ZLIB::ZLIB)

hearsay_unity_group(hearsay_data data)
