#pragma once

#include <optional>
#include <string>
#include <vector>

#include "algorithms/model/model.h"
#include "data/data_file.h"
#include "data/row_values.h"
#include "data/table/records.h"
#include "data/text/input_file.h"
#include "hearsay/field.h"

namespace hearsay::internal::cli {

struct StreamRow {
  RowValues values;
  std::optional<double> label;
  double weight = 1;
  std::string tag;
};

/// Parses a stream's lines for a model. Nothing is guessed from rows that have yet to come.
class StreamLines {
 public:
  /// `model` must outlive this object. Throws InputError if the format does not suit it.
  StreamLines(TableOptions options, const LinearModel& model);

  /// Reads the header of a CSV stream. Throws InputError.
  void begin(InputFile& input);

  /// Returns false for a line that holds no row. Throws InputError.
  bool parse(const InputFile& input, std::string_view line, StreamRow& row);

 private:
  bool parse_libsvm(const InputFile& input, std::string_view line, StreamRow& row) const;
  void parse_csv(std::string_view line, StreamRow& row);
  [[nodiscard]] std::optional<std::size_t> find_column(const std::string& name) const;
  [[nodiscard]] std::size_t column_of(const std::string& name, std::string_view key) const;
  [[nodiscard]] std::optional<std::size_t> find_label() const;
  [[nodiscard]] double label_of(std::size_t column, std::string_view text) const;
  [[nodiscard]] double number_as(Column::Kind kind, std::size_t column,
                                 std::string_view cell) const;
  Field field_to_hash(std::size_t column, std::string_view cell, const CellRules& rules);

  TableOptions options_;
  const LinearModel& model_;
  Format format_;

  Dialect dialect_;
  std::vector<std::string> names_;
  std::optional<std::size_t> label_column_;
  std::optional<std::size_t> weight_column_;
  std::vector<std::optional<Column::Kind>> kinds_;  ///< Only for hashing.
  std::vector<Field> fields_;
};

}  // namespace hearsay::internal::cli
