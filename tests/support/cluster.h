#pragma once

#include <deque>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/support/command.h"
#include "tests/support/loopback.h"

namespace hearsay::internal::test {

/// Writes a job.toml for three nodes on loopback. Only node K has rows of class K, and only they
/// use feature K + 1.
class Cluster : public Command {
 protected:
  Cluster() {
    for (std::size_t id = 0; id < 3; ++id) {
      std::string rows;
      for (std::size_t row = 0; row < 40 + 20 * id; ++row) {
        rows += fmt::format("{} {}:{}\n", id, id + 1, 1 + row % 3);
      }
      scratch.write(fmt::format("part-{}.svm", id), rows);
    }
    scratch.write("test.svm", "0 1:2\n1 2:2\n2 3:2\n");
    scratch.write(
        "job.toml",
        fmt::format("data.train = 'part-{{id}}.svm'\ndata.test = 'test.svm'\nnetwork.hosts = "
                    "['127.0.0.1:{}', 'localhost:{}', '127.0.0.1:{}']\n",
                    ports[0], ports[1], ports[2]));
  }

  Program& start(const std::string& line, std::vector<std::string> environment = {}) {
    return programs.emplace_back(scratch, arguments_of(line), std::move(environment));
  }

  /// Waits until the JSON from `hearsay status` satisfies the condition.
  bool status_shows(const std::string& flags,
                    const std::function<bool(nlohmann::json&)>& condition) {
    return eventually([&] {
      auto status = nlohmann::json::parse(hearsay("status job.toml --json " + flags).out);
      return condition(status);
    });
  }

  bool all_train(const std::string& flags = "") {
    return status_shows(flags, [](nlohmann::json& status) {
      return status["groups"] == nlohmann::json::parse("[[0, 1, 2]]") &&
             std::all_of(status["nodes"].begin(), status["nodes"].end(),
                         [](nlohmann::json& node) { return node["rows_seen"] > 0; });
    });
  }

  std::string predictions_of(const std::string& model) {
    return hearsay("predict " + model + " test.svm").out;
  }

  const std::vector<std::uint16_t> ports = free_ports(4);
  std::deque<Program> programs;
};

}  // namespace hearsay::internal::test
