#pragma once

#include <sstream>
#include <string>
#include <vector>

#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include "tests/support/program.h"

namespace hearsay::internal::test {

/// A fixture that runs the program in a scratch directory.
class Command : public testing::Test {
 protected:
  /// Splits a command line at spaces, and puts --set before each word that contains "=".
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
