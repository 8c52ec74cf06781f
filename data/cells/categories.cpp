#include "data/cells/categories.h"

#include <algorithm>
#include <unordered_set>

#include <fmt/format.h>

#include "data/cells/numbers.h"
#include "data/text/input_file.h"
#include "data/text/unicode.h"

namespace hearsay::internal {
namespace {

/// The shortest way to write a number. It works on the digits, because two long codes may round to
/// one double.
std::optional<std::string> shortest_number(std::string text) {
  const std::optional<Numeral> numeral = parse_marked_number(text);
  if (!numeral || numeral->commas > Mark::decimal || numeral->points == Mark::thousands ||
      text.ends_with('f') || text.ends_with('y')) {  // Infinity.
    return std::nullopt;
  }
  if (text.find('e') != std::string::npos) {
    // 1e5 may well be a code, but 1.0e+05 is not.
    return text.find_first_of(".,+-", 1) == std::string::npos
               ? std::nullopt
               : std::optional(fmt::to_string(numeral->written));
  }
  std::ranges::replace(text, ',', '.');
  if (text.find('.') != std::string::npos) {
    text.erase(text.find_last_not_of('0') + 1);
    text.resize(text.size() - (text.ends_with('.') ? 1 : 0));
  }
  text.erase(0, text.find_first_not_of("+-0"));
  return fmt::format("{}{}{}", numeral->written < 0 ? "-" : "",
                     text.empty() || text.starts_with('.') ? "0" : "", text);
}

/// Spellings with one key are one category, whatever else their column holds.
std::string category_key(std::string_view spelling) {
  const std::string folded = fold_unicode(with_ascii_forms(spelling));
  std::string key(trim(folded));
  if (key == "yes" || key == "no") {
    return key == "yes" ? "true" : "false";
  }
  return shortest_number(key).value_or(key);
}

std::optional<bool> truth_of_key(std::string_view key) {
  if (key == "true" || key == "t" || key == "y" || key == "1") {
    return true;
  }
  if (key == "false" || key == "f" || key == "n" || key == "0") {
    return false;
  }
  return std::nullopt;
}

bool is_truth_word(std::string_view key) { return key == "true" || key == "false"; }

}  // namespace

std::optional<bool> truth_of(std::string_view text) { return truth_of_key(category_key(text)); }

std::vector<std::string> distinct_categories(std::span<const std::string> spellings,
                                             bool is_exact) {
  std::vector<std::string> keys(spellings.begin(), spellings.end());
  if (!is_exact) {
    std::ranges::transform(keys, keys.begin(), category_key);
  }
  // A single letter or digit stands for a truth value only in a column of nothing else.
  const auto count_with = [&](bool truth) { return std::ranges::count(keys, truth, truth_of_key); };
  const bool is_boolean = !is_exact && count_with(true) > 0 && count_with(false) > 0 &&
                          count_with(true) + count_with(false) == std::ssize(keys);
  const std::unordered_set<std::string_view> all(keys.begin(), keys.end());
  std::unordered_set<std::string_view> taken;
  std::vector<std::string> categories;
  for (std::size_t at = 0; const std::string& key : keys) {
    const bool abbreviates = is_boolean && !is_truth_word(key) &&
                             all.contains(truth_of_key(key) == true ? "true" : "false");
    if (!abbreviates && taken.insert(key).second) {
      categories.push_back(spellings[at]);
    }
    ++at;
  }
  std::ranges::sort(categories);
  return categories;
}

std::optional<std::size_t> CategoryIndex::find(std::string_view spelling) {
  if (const auto same = std::lower_bound(categories_.begin(), categories_.end(), spelling);
      same != categories_.end() && *same == spelling) {
    return same - categories_.begin();
  }
  if (is_exact_) {
    return std::nullopt;
  }
  if (by_key_.empty()) {
    index_keys();
  }
  const std::string key = category_key(spelling);
  if (const auto found = by_key_.find(key); found != by_key_.end()) {
    return found->second;
  }
  const std::optional<bool> truth = truth_of_key(key);
  const bool is_plain = categories_.size() == 2 || is_truth_word(key) ||
                        by_key_.contains(truth == true ? "true" : "false");
  return truth && is_plain && by_truth_[0] && by_truth_[1] ? by_truth_.at(*truth ? 1 : 0)
                                                           : std::nullopt;
}

void CategoryIndex::index_keys() {
  for (std::size_t at = 0; at < categories_.size(); ++at) {
    const std::string key = category_key(categories_[at]);
    by_key_.emplace(key, at);
    if (const std::optional<bool> truth = truth_of_key(key)) {
      std::optional<std::size_t>& position = by_truth_.at(*truth ? 1 : 0);
      position = is_truth_word(key) ? at : position.value_or(at);
    }
  }
}

}  // namespace hearsay::internal
