#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "data/cells/cell.h"
#include "data/shared.h"
#include "data/stored_format.h"

namespace hearsay::internal {

using FeatureIndex = std::uint32_t;

/// One column of a table.
struct Column {
  enum class Kind : std::uint8_t {
    number,
    category,
    label,
    ignored,
    date,
    words,
    weight,
    offset,
    exposure
  };

  std::string name;  ///< If the table has no header, the column's position counted from 1.
  Kind kind = Kind::number;
  std::vector<std::string> categories;  ///< Sorted. Each category is one feature (one-hot).
  double mean = 0;          ///< The mean of the values present. It replaces missing values.
  std::uint64_t count = 0;  ///< The number of values present.
  double weight = 0;        ///< Their rows' total weight. Zero if the rows have no weights.
  Notation notation{};
  std::uint32_t buckets = 0;  ///< The number of features that its words are hashed to.
  bool is_declared = false;   ///< The user gave its kind, so it was not guessed.
  bool is_exact = false;      ///< Every spelling is a category of its own: see data.exact.

  /// Whether the column is a single feature with a value in each row.
  [[nodiscard]] bool is_numeric() const { return kind == Kind::number || kind == Kind::date; }
  /// Whether the column gives each row's weight or offset. An exposure's logarithm is an offset.
  [[nodiscard]] bool is_weight_or_offset() const { return kind >= Kind::weight; }
  [[nodiscard]] double total_weight() const {
    return weight > 0 ? weight : static_cast<double>(count);
  }
  [[nodiscard]] std::size_t features() const {
    return is_numeric() ? 1 : categories.size() + buckets;
  }

  bool operator==(const Column&) const = default;
  void serialize(auto& archive) {
    archive(name, kind, categories, mean, count);
    if (has_format(archive, 3)) {
      archive(weight, notation, buckets, is_declared, is_exact);
    }
  }
};

/// The text that the data used for a numeric label, such as "+1" for 1.
struct LabelSpelling {
  double label = 0;
  std::string text;

  bool operator==(const LabelSpelling&) const = default;
  void serialize(auto& archive) { archive(label, text); }
};

/// Says what the features and labels of some rows mean. Each file is read with an encoding of its
/// own. Merging these gives a common encoding, and conform() in dataset.h converts rows to it.
struct Encoding {
  std::vector<Column> columns;  ///< In feature order. Empty unless the data is a table.
  bool has_header = false;
  bool has_decimal_commas = false;
  /// If the labels are text, the sorted class names. A row's label is then an index into this list.
  std::vector<std::string> class_names;
  /// Sorted by label. Lists only the labels whose text differs from the default formatting.
  std::vector<LabelSpelling> spellings;
  std::string conflict;               ///< If merged encodings were incompatible, the reason.
  CellRules rules{};                  ///< Only a table has any.
  std::uint32_t hashed_features = 0;  ///< If not 0, the features are hashes of names.

  [[nodiscard]] std::size_t features() const;
  [[nodiscard]] bool is_valid() const;

  /// The name of a feature for a message, such as "age" or "rank=2". Features that have no column
  /// are numbered from `first_index`.
  [[nodiscard]] std::string name_of(std::size_t feature, FeatureIndex first_index) const;

  /// Returns a label as it was written in the data.
  [[nodiscard]] std::string label_text(double label) const;

  [[nodiscard]] bool has_column_of(Column::Kind kind) const;

  /// Whether the header has this name.
  [[nodiscard]] bool has_column(std::string_view name) const;

  /// Returns null if there is no label column.
  [[nodiscard]] const Column* label_column() const;

  /// Whether every spelling in a column is a category, or a class, of its own. `column` may be
  /// null.
  [[nodiscard]] bool matches_exactly(const Column* column) const {
    return rules.version == 1 || column == nullptr || column->is_exact;
  }

  bool operator==(const Encoding&) const = default;
  void serialize(auto& archive) {
    archive(columns, has_header, has_decimal_commas, class_names, spellings, conflict);
    if (has_format(archive, 3)) {
      archive(rules);
    }
    if (has_format(archive, 4)) {
      archive(hashed_features);
    }
  }
};

using SharedEncoding = Shared<Encoding>;

SharedEncoding merge(const SharedEncoding& left, const SharedEncoding& right);

/// Maps the features and labels of one encoding to those of another.
struct Recoding {
  static constexpr FeatureIndex dropped = std::numeric_limits<FeatureIndex>::max();
  static constexpr double unknown_class = -1;

  /// Columns are matched by name, and categories as CategoryIndex does. If only one encoding is of
  /// a table, features keep their indices.
  Recoding(const Encoding& from, const Encoding& to);

  /// The new index of each feature, or `dropped`. Empty unless `from` is a table.
  std::vector<FeatureIndex> features;
  std::vector<double> fills;   ///< For each feature, the value that replaces a missing one.
  std::vector<double> labels;  ///< The new label of each class. Empty unless the labels are text.
};

}  // namespace hearsay::internal
