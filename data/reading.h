#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace hearsay::internal {

/// Something that a file does not state, and that the code in data/guess decided.
struct Guess {
  std::string text;
  std::string_view key;     ///< The job key that overrules it.
  bool is_routine = false;  ///< Only `hearsay inspect` shows it.
};

/// How a file was interpreted, for the user to check.
struct Reading {
  std::string format;  ///< For example, "CSV with semicolons and a header".
  std::vector<Guess> guesses;
  std::vector<std::string> warnings;
  /// The warning about rows that have no label, if any. It may explain a later error.
  std::string unlabelled{};

  void guess(std::string text, std::string_view key) { guesses.push_back({std::move(text), key}); }
  void guess_routinely(std::string text, std::string_view key) {
    guesses.push_back({std::move(text), key, true});
  }
  void warn(std::string text) { warnings.push_back(std::move(text)); }
};

}  // namespace hearsay::internal
