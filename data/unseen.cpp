#include "data/unseen.h"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include "data/text/input_file.h"

namespace hearsay::internal {
namespace {

void find_unseen_categories(const Dataset& data, const Recoding& recoding, Unseen& unseen) {
  const auto* rows = std::get_if<SparseRows>(&data.rows);
  if (rows == nullptr || std::ranges::count(recoding.features, Recoding::dropped) == 0) {
    return;
  }
  std::vector<std::size_t> counts(recoding.features.size());
  for (const FeatureIndex feature : rows->features) {
    ++counts[feature];
  }
  for (std::size_t first = 0; const Column& column : data.encoding->columns) {
    UnseenValues values;
    for (std::size_t at = 0; at < column.categories.size(); ++at) {
      if (recoding.features[first + at] == Recoding::dropped && counts[first + at] > 0) {
        values.add(column.categories[at], counts[first + at]);
      }
    }
    first += column.features();
    if (values.rows() > 0) {
      unseen.warnings.push_back(unseen_categories_warning(column, values, data.size()));
    }
  }
}

void find_unseen_labels(const Dataset& data, const Encoding& trained, const Recoding& recoding,
                        std::span<const double> classes, Unseen& unseen) {
  std::map<double, std::size_t> counts;
  std::size_t labelled = 0;
  for (const double label : data.labels) {
    if (!std::isnan(label)) {
      ++counts[label];
      ++labelled;
    }
  }
  UnseenValues values;
  for (const auto& [label, rows] : counts) {
    const bool is_known =
        recoding.labels.empty()
            ? std::ranges::binary_search(classes, label)
            : recoding.labels[static_cast<std::size_t>(label)] != Recoding::unknown_class;
    if (!is_known) {
      values.add(data.encoding->label_text(label), rows);
    }
  }
  if (values.rows() == 0) {
    return;
  }
  std::vector<std::string> names;
  for (const double label : classes) {
    names.push_back(trained.label_text(label));
  }
  if (values.rows() == labelled) {
    unseen.no_class_matches = fmt::format(
        "none of its labels is a class of the training data: its labels are {}, and the classes "
        "are {}",
        values.list(12), quote_some(names));
  } else {
    unseen.warnings.push_back(fmt::format(
        "{} of {} rows have a label that training never saw, and count as wrong: {}; the classes "
        "are {}",
        values.rows(), labelled, values.list(5), quote_some(names)));
  }
}

}  // namespace

void UnseenValues::add(std::string value, std::size_t rows) {
  rows_ += rows;
  by_rows_.emplace(rows, std::move(value));
}

std::string UnseenValues::list(std::size_t max_listed) const {
  std::vector<std::string> values;
  for (const auto& [rows, value] : by_rows_) {
    values.push_back(value);
  }
  return quote_some(values, max_listed);
}

std::string unseen_categories_warning(const Column& column, const UnseenValues& values,
                                      std::size_t all_rows) {
  return fmt::format(
      "in the column {}, {} of {} rows have a category that training never saw, and set no "
      "feature: {}",
      quote(column.name), values.rows(), all_rows, values.list(5));
}

Unseen find_unseen(const Dataset& rows, const Encoding& trained, std::span<const double> classes) {
  const Recoding recoding(*rows.encoding, trained);
  Unseen unseen;
  find_unseen_categories(rows, recoding, unseen);
  if (!classes.empty()) {
    find_unseen_labels(rows, trained, recoding, classes, unseen);
  }
  return unseen;
}

}  // namespace hearsay::internal
