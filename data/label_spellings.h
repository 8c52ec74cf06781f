#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "data/encoding.h"
#include "data/limits.h"

namespace hearsay::internal {

/// Records how each numeric label was first written. It gives up once there are too many distinct
/// labels for them to be classes.
class LabelSpellings {
 public:
  void note(double label, std::string_view text) {
    if (first_.size() <= limits::classes) {
      first_.try_emplace(label, text);
    }
  }

  /// Whether note() would keep a spelling of this label.
  [[nodiscard]] bool is_new(double label) const {
    return first_.size() <= limits::classes && !first_.contains(label);
  }

  /// How the label was first written. Empty if that is not known, or if there are over
  /// `max_labels`.
  [[nodiscard]] std::string_view first_spelling(double label, std::size_t max_labels) const {
    const auto found = first_.find(label);
    return found == first_.end() || first_.size() > max_labels ? std::string_view() : found->second;
  }

  void note_all(const LabelSpellings& later) {
    for (const auto& [label, text] : later.first_) {
      note(label, text);
    }
  }

  /// Returns the spellings that differ from the default formatting of their number.
  [[nodiscard]] std::vector<LabelSpelling> non_default() const {
    std::vector<LabelSpelling> spellings;
    for (const auto& [label, text] : first_) {
      if (first_.size() <= limits::classes && text != Encoding().label_text(label)) {
        spellings.push_back({label, text});
      }
    }
    return spellings;
  }

 private:
  std::map<double, std::string> first_;
};

}  // namespace hearsay::internal
