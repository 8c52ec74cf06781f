#pragma once

#include <string_view>
#include <unordered_map>
#include <vector>

#include "data/dataset.h"
#include "data/guess/notation.h"
#include "data/label_spellings.h"
#include "data/readers/column_plan.h"
#include "data/readers/feature_columns.h"

namespace hearsay::internal {

/// Turns the cells of one column into features, or into labels.
class ColumnReader {
 public:
  /// What the readers of one table share.
  struct Context {
    const DataTable& table;
    const ReadOptions& options;
    Reading& reading;
    NotationGuesser& notations;
    const std::vector<Notation>& version_1_notations;  ///< One for each column of the table.
  };

  /// Settles the column's kind, notation and categories. The arguments must outlive this object.
  /// Throws InputError.
  ColumnReader(const ColumnPlan& plan, ColumnProfile& profile, const Context& context);

  /// Reads every row, and sets a numeric column's mean. `data` gives the rows' weights. It may take
  /// the profile's `row_numbers`. Readers of different columns may do this at the same time.
  FeatureColumn read_features(const Dataset& data);

  /// For a column of weights, offsets or exposures: sets them in `data`. Throws InputError.
  void read_weights_or_offsets(Dataset& data);

  /// For the label column: returns each row's label, which is NaN if it is missing, and puts the
  /// classes in `encoding`.
  std::vector<double> read_labels(Encoding& encoding);

  [[nodiscard]] const Column& column() const { return column_; }

  [[nodiscard]] bool is_numeric() const { return column_.is_numeric(); }
  [[nodiscard]] std::size_t features() const { return features_; }

  /// How many cells are missing values, not counting those that got a warning of their own.
  [[nodiscard]] std::size_t missing() const;

 private:
  void prepare_numbers();
  void prepare_dates();
  void check_strays(const Tally& values, const Tally& strays, std::string_view kind);
  void check_stray_labels(const Tally& strays);
  void warn_of_merged_codes(std::span<const double> labels, const LabelSpellings& spellings);
  std::vector<std::string> index_categories();
  [[nodiscard]] double value_of(std::string_view text) const;
  [[nodiscard]] FeatureIndex category_of(std::string_view text) const;
  std::vector<double> read_numbers();
  [[nodiscard]] std::vector<FeatureIndex> read_categories() const;
  void read_words(FeatureColumn& words) const;

  const ColumnPlan& plan_;
  ColumnProfile& profile_;
  const Context& context_;
  Column column_;
  std::size_t features_ = 0;
  Notation notation_;
  bool reads_truth_ = false;                                      ///< TRUE is 1 and FALSE is 0.
  std::unordered_map<std::string_view, FeatureIndex> positions_;  ///< Of each spelling's category.
};

/// Whether the label column's values are numbers, so that a Placeholder in it is a missing label.
bool has_numeric_labels(const ColumnPlan& plan, const ColumnProfile& profile,
                        const ReadOptions& options);

}  // namespace hearsay::internal
