#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "runtime/job/packed_job.h"
#include "runtime/node/key_file.h"
#include "runtime/results/evaluation.h"

// What `hearsay launch` and a host that it has started say to each other, in frames over ssh.
//
//     Briefing -> Ready;  Go -> Reports, up to each node's outcome;  Examine -> Marks;  hang up
//
// No host starts until all are ready, so a missing file costs none its checkpoint.
namespace hearsay::internal::remote {

/// The only argument of the program on a host. All else comes over its standard input.
inline constexpr std::string_view host_argument = "--launched";

/// The line before a host's first frame. What a login script prints before it is logged.
inline constexpr std::string_view first_line = "hearsay-launched-1";

/// After this long without a word, each end takes the other for lost.
inline Time longest_silence(const JobConfig& job) {
  return Time(std::max(3.0, 10 * job.network.timeout_seconds));
}
inline constexpr Time pulse_interval{0.5};

template <int Kind>
struct Signal {
  void serialize(auto& /*archive*/) {}
};
using Pulse = Signal<0>;
using Go = Signal<1>;
using StopJob = Signal<2>;

struct Briefing {
  PackedJob job;
  NodeRange nodes;
  Credentials credentials;
  std::string out;
  bool resumes = false;
  std::optional<std::string> metrics;

  void serialize(auto& archive) { archive(job, nodes, credentials, out, resumes, metrics); }
};

struct Examine {
  LinearModel model;
  std::vector<ModelSnapshots> moments;

  void serialize(auto& archive) { archive(model, moments); }
};

using Order = std::variant<Pulse, Briefing, Go, StopJob, Examine>;

struct Ready {
  std::vector<std::uint64_t> shard_rows;  ///< Of its own nodes.
  std::uint64_t width = 0;
  FeatureIndex first_index = 1;
  SharedEncoding encoding;
  double load_seconds = 0;

  void serialize(auto& archive) { archive(shard_rows, width, first_index, encoding, load_seconds); }
};

/// The host's last word.
struct Trouble {
  std::string cause;
  bool is_bad_input = false;

  void serialize(auto& archive) { archive(cause, is_bad_input); }
};

struct Report {
  NodeId node = 0;
  NodeReport report;

  void serialize(auto& archive) { archive(node, report); }
};

/// A remark about no one node.
struct Aside {
  Level level = Level::info;
  std::string text;

  void serialize(auto& archive) { archive(level, text); }
};

using Dispatch = std::variant<Pulse, Ready, Trouble, Report, Aside, Evaluation>;

}  // namespace hearsay::internal::remote
