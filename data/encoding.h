#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "data/shared.h"

namespace hearsay::internal {

using FeatureIndex = std::uint32_t;

/// One column of a table.
struct Column {
  enum class Kind : std::uint8_t { number, category, label, ignored };

  std::string name;  ///< Without a header, its position from 1.
  Kind kind = Kind::number;
  std::vector<std::string> categories;  ///< Ascending. Each is a feature.
  double mean = 0;                      ///< Of the numbers that are there; it fills the gaps.
  std::uint64_t count = 0;              ///< Of those numbers.

  [[nodiscard]] std::size_t features() const {
    return kind == Kind::number ? 1 : categories.size();
  }

  bool operator==(const Column&) const = default;
  void serialize(auto& archive) { archive(name, kind, categories, mean, count); }
};

/// How the data wrote a numeric label, such as "+1".
struct Spelling {
  double label = 0;
  std::string text;

  bool operator==(const Spelling&) const = default;
  void serialize(auto& archive) { archive(label, text); }
};

/// What the features and labels of some rows stand for. Each file is read into its own; merging
/// those gives one that all agree on, and conform() in dataset.h moves rows over to it.
struct Encoding {
  std::vector<Column> columns;  ///< In the order of their features. Empty unless it is a table.
  bool has_header = false;
  bool has_decimal_commas = false;
  std::vector<std::string>
      class_names;                  ///< Ascending, if labels are text. A label is a position here.
  std::vector<Spelling> spellings;  ///< Ascending; only those that are not the plainest.
  std::string conflict;             ///< Why the encodings that were merged do not fit.

  [[nodiscard]] std::size_t features() const;
  [[nodiscard]] bool is_valid() const;

  /// As the data wrote it.
  [[nodiscard]] std::string label_text(double label) const;

  /// Null if there is none.
  [[nodiscard]] const Column* label_column() const;

  bool operator==(const Encoding&) const = default;
  void serialize(auto& archive) {
    archive(columns, has_header, has_decimal_commas, class_names, spellings, conflict);
  }
};

using SharedEncoding = Shared<Encoding>;

SharedEncoding merge(const SharedEncoding& left, const SharedEncoding& right);

/// How one encoding's features and labels are numbered in another.
struct Recoding {
  static constexpr FeatureIndex dropped = std::numeric_limits<FeatureIndex>::max();
  static constexpr double unknown_class = -1;

  /// Columns are matched by name. If only one of the two is a table, features keep their places.
  Recoding(const Encoding& from, const Encoding& to);

  std::vector<FeatureIndex> features;  ///< Empty unless `from` is a table.
  std::vector<float> fills;            ///< For each of those.
  std::vector<double> labels;          ///< Empty unless they are text.
};

}  // namespace hearsay::internal
