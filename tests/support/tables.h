#pragma once

#include <functional>

#include <gmock/gmock.h>

#include "data/data_file.h"
#include "data/readers/data_file_reader.h"
#include "tests/support/files.h"
#include "tests/support/synthetic.h"

namespace hearsay::internal::test {

/// A fixture that reads tables from text.
class Tables : public testing::Test {
 protected:
  using Values = std::vector<std::vector<float>>;

  /// Reads a table without filling in its missing values.
  Dataset read_raw(std::string_view text, const ReadOptions& options = {}) {
    DataFile file = read_data_file(scratch.write("rows", text), options);
    reading = file.reading;
    return to_dataset(std::move(file), 1);
  }

  Values values_of(std::string_view text, const ReadOptions& options = {}) {
    data = read_raw(text, options);
    conform(1, options.like.value_or(data.encoding), data);
    Values rows;
    for (std::size_t row = 0; row < data.size(); ++row) {
      rows.push_back(dense_row(data.rows, row, data.width()));
    }
    return rows;
  }

  std::string refusal_of(std::string_view text, const ReadOptions& options = {}) {
    return refusal([&] { read_raw(text, options); });
  }

  /// The values of the only feature of a table with these cells. A missing one is NaN.
  std::vector<double> column_of(const std::vector<std::string>& cells,
                                const ReadOptions& options = {}) {
    data = read_raw(table_of(cells), options);
    EXPECT_EQ(data.width(), 1) << table_of(cells);
    std::vector<double> values(data.size());
    for (std::size_t row = 0; row < data.size(); ++row) {
      std::get<SparseRows>(data.rows).for_each_precisely(
          row, [&](FeatureIndex /*feature*/, double value) { values[row] = value; });
    }
    return values;
  }

  static std::string table_of(const std::vector<std::string>& cells) {
    std::string text = "x,y\n";
    for (const std::string& cell : cells) {
      text += '"' + cell + "\",a\n";
    }
    return text;
  }

  /// The options with which `predict` reads rows for a model of this table.
  ReadOptions to_predict(std::string_view training, const TableOptions& table = {}) {
    return {.labels = Labels::optional, .like = read_raw(training, {.table = table}).encoding};
  }

  /// The text of the guesses that this key overrules.
  [[nodiscard]] std::string guess_for(std::string_view key) const {
    std::string texts;
    for (const Guess& guess : reading.guesses) {
      texts += guess.key == key ? guess.text + "\n" : "";
    }
    return texts;
  }

  static std::string many_rows(const std::string& header,
                               const std::function<std::string(int)>& row_of) {
    std::string text = header;
    for (int row = 0; row < 60; ++row) {
      text += row_of(row) + (row % 2 == 0 ? ",yes\n" : ",no\n");
    }
    return text;
  }

  Scratch scratch;
  Reading reading;
  Dataset data;
};

}  // namespace hearsay::internal::test
