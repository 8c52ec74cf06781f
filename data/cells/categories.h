#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

// Decides which spellings are one category: TRUE and true, 2.0 and 2, or Café in any Unicode form.
// Where `is_exact` is set, every spelling is a category of its own.
namespace hearsay::internal {

/// The value of true, yes, t, y or 1, or of their opposites, in any letter case.
std::optional<bool> truth_of(std::string_view text);

/// Returns one spelling for each category, sorted. Earlier spellings are preferred.
std::vector<std::string> distinct_categories(std::span<const std::string> spellings, bool is_exact);

/// Finds a spelling's category in a result of distinct_categories().
class CategoryIndex {
 public:
  /// `categories` must outlive this object.
  CategoryIndex(const std::vector<std::string>& categories, bool is_exact)
      : categories_(categories), is_exact_(is_exact) {}

  std::optional<std::size_t> find(std::string_view spelling);

 private:
  void index_keys();

  const std::vector<std::string>& categories_;
  bool is_exact_;
  // These are filled when they are first needed, because most spellings match as they are.
  std::unordered_map<std::string, std::size_t> by_key_;
  std::array<std::optional<std::size_t>, 2> by_truth_;
};

}  // namespace hearsay::internal
