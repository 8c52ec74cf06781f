#include "data/guess/task.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include <fmt/format.h>

#include "data/limits.h"

namespace hearsay::internal {
namespace {

constexpr std::size_t many_classes = 20;
constexpr std::size_t max_fractional_classes = 10;

struct LabelCounts {
  std::map<double, std::size_t> rows_by_label;  ///< It stops growing just past the limit.
  std::size_t rows = 0;
  bool has_fractions = false;

  explicit LabelCounts(std::span<const Dataset> sets) {
    for (const Dataset& set : sets) {
      for (auto label = set.labels.begin(); label != set.labels.end() && !is_past_limit();
           ++label) {
        ++rows_by_label[*label];
        has_fractions = has_fractions || *label != std::round(*label);
      }
      rows += set.labels.size();
    }
  }

  [[nodiscard]] std::size_t limit() const {
    return has_fractions ? max_fractional_classes : limits::classes;
  }
  [[nodiscard]] bool is_past_limit() const { return rows_by_label.size() > limit(); }
  [[nodiscard]] double min() const { return rows_by_label.begin()->first; }
  [[nodiscard]] double max() const { return rows_by_label.rbegin()->first; }

  /// Whether whole labels take most of the values on an even scale, as ages or round prices do.
  /// Classes that are numbered from 0 or 1 do not count.
  [[nodiscard]] bool fills_a_scale() const {
    constexpr double max_exact = 1e15;
    if (max() - min() > max_exact) {
      return false;
    }
    std::int64_t step = 0;
    for (const auto& entry : rows_by_label) {
      step = std::gcd(step, static_cast<std::int64_t>(entry.first - min()));
    }
    const double steps = (max() - min()) / static_cast<double>(step);
    return 2 * static_cast<double>(rows_by_label.size()) > steps &&
           (step > 1 || std::abs(min()) > 1);
  }
};

bool has_names_or_codes(const Dataset& set) {
  const auto is_padded = [](const LabelSpelling& spelling) {
    return spelling.text.starts_with('0') && spelling.label >= 1;
  };
  return !set.encoding->class_names.empty() ||
         std::ranges::any_of(set.encoding->spellings, is_padded);
}

}  // namespace

std::optional<std::string> why_quantity(std::span<const Dataset> sets, double share) {
  if (std::ranges::any_of(sets, has_names_or_codes)) {
    return std::nullopt;
  }
  const LabelCounts counts(sets);
  const std::size_t values = counts.rows_by_label.size();
  if (counts.is_past_limit()) {
    return why_not_classes(sets);
  }
  if (values <= 5) {
    return std::nullopt;
  }
  const auto rows = static_cast<double>(counts.rows);
  const bool may_number_classes = !counts.has_fractions && counts.min() >= 0 &&
                                  counts.max() <= static_cast<double>(limits::classes);
  if (share < 1 && may_number_classes && rows / share >= 5 * counts.max()) {
    return std::nullopt;
  }
  // Each class has many rows, whereas a quantity keeps taking new values.
  const auto singles = static_cast<std::size_t>(std::ranges::count_if(
      counts.rows_by_label, [](const auto& entry) { return entry.second == 1; }));
  const bool is_quantity =
      values > many_classes ? 10 * singles >= values || counts.fills_a_scale()
                            : 10 * singles >= 8 * counts.rows &&
                                  (counts.has_fractions || counts.max() - counts.min() > 2 * rows);
  return is_quantity
             ? std::optional(fmt::format("{} different numbers from {:g} to {:g} in {} rows",
                                         values, counts.min(), counts.max(), counts.rows))
             : std::nullopt;
}

std::optional<std::string> why_not_classes(std::span<const Dataset> sets) {
  const LabelCounts counts(sets);
  if (!counts.is_past_limit()) {
    return std::nullopt;
  }
  return fmt::format("more than {} different {}labels", counts.limit(),
                     counts.has_fractions ? "fractional " : "");
}

bool are_too_many_names(std::size_t classes, std::size_t rows, double share) {
  return classes > many_classes && 10 * classes >= (share < 1 ? 9 : 6) * rows;
}

}  // namespace hearsay::internal
