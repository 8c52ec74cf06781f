hearsay_layer(
  cells/categories.cpp
  cells/cell.cpp
  cells/dates.cpp
  cells/numbers.cpp
  cells/words.cpp
  cores.cpp
  dataset.cpp
  encoding.cpp
  generator.cpp
  guess/column_kind.cpp
  guess/dialect.cpp
  guess/format.cpp
  guess/header.cpp
  guess/layout.cpp
  guess/notation.cpp
  guess/task.cpp
  holdout.cpp
  principal_share.cpp
  readers/column_plan.cpp
  readers/column_reader.cpp
  readers/csv.cpp
  readers/data_file_reader.cpp
  readers/edge_list_reader.cpp
  readers/feature_columns.cpp
  readers/idx.cpp
  readers/libsvm.cpp
  readers/libsvm_parser.cpp
  readers/table_encoder.cpp
  readers/vw.cpp
  record.cpp
  row_values.cpp
  schema.cpp
  split.cpp
  table/column_profile.cpp
  table/data_table.cpp
  table/records.cpp
  text/archive.cpp
  text/byte_source.cpp
  text/input_file.cpp
  text/parts.cpp
  text/unicode.cpp
  unseen.cpp
)
target_link_libraries(hearsay_data PRIVATE
  FastFloat::fast_float fmt::fmt LibArchive::LibArchive PkgConfig::utf8proc xxhash::xxhash ZLIB::ZLIB)

hearsay_unity_group(hearsay_data data)
