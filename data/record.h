#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "data/cells/categories.h"
#include "data/feature_hash.h"
#include "data/row_values.h"
#include "hearsay/field.h"

namespace hearsay::internal {

inline FeatureValue hash_field(const Field& field, std::uint32_t features) {
  const FeatureHash name = FeatureHash().then(field.name);
  return field.is_text ? FeatureValue{name.category(field.text).among(features), 1}
                       : FeatureValue{name.among(features), field.number};
}

/// Reads a field as a cell of this column. Returns NaN for a missing value. Throws InputError.
double number_of(const Field& field, const Column& column, const CellRules& rules);

/// Whether a record must have this column.
bool is_needed(const Column& column);

/// Appends a record's features, and returns its offset. A table's cells are read by the rules of
/// its files, and fields that are not among its columns are ignored. Throws InputError.
double encode_record(const Encoding& encoding, std::span<const Field> fields, RowValues& values);

/// Does the same for many records whose fields have the same names, which it matches only once.
class RecordEncoder {
 public:
  /// `encoding` must outlive this object. Only the names of `fields` are used. Throws InputError.
  RecordEncoder(const Encoding& encoding, std::span<const Field> fields);

  double encode(std::span<const Field> fields, RowValues& values);

  /// One for each column with categories that training never saw. `records` is the total encoded.
  [[nodiscard]] std::vector<std::string> warnings(std::size_t records) const;

 private:
  struct Match {
    const Column& column;
    std::size_t field;
    FeatureIndex first;
    CategoryIndex categories;
    std::map<std::string, std::size_t> unseen{};  ///< How many records had each unseen category.
  };

  const Encoding& encoding_;
  std::vector<Match> matches_;
};

}  // namespace hearsay::internal
