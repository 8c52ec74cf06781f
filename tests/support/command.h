#pragma once

#include <sstream>
#include <string>
#include <vector>

#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include "tests/support/program.h"

namespace hearsay::internal::test {

/// Runs the program from a line of words, in a directory of its own.
class Command : public testing::Test {
 protected:
  /// The words are between spaces, and one with "=" in it goes after --set.
  static std::vector<std::string> arguments_of(const std::string& line) {
    std::vector<std::string> arguments;
    std::istringstream words(line);
    for (std::string word; words >> word; arguments.push_back(word)) {
      if (word.find('=') != std::string::npos) {
        arguments.emplace_back("--set");
      }
    }
    return arguments;
  }

  Result hearsay(const std::string& line) { return run(scratch, arguments_of(line)); }

  nlohmann::json json_in(const std::string& path) {
    return nlohmann::json::parse(read_file(scratch / path));
  }

  nlohmann::json summary_of(const std::string& line) {
    const Result result = hearsay(line + " --out out");
    EXPECT_EQ(result.code, 0) << result.err;
    return json_in("out/summary.json");
  }

  Scratch scratch;
};

}  // namespace hearsay::internal::test
