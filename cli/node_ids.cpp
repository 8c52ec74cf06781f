#include "cli/node_ids.h"

#include <array>
#include <charconv>
#include <cstdlib>

#include <fmt/format.h>

#include "data/limits.h"
#include "data/text/input_file.h"
#include "hearsay/error.h"
#include "runtime/job/open_cluster.h"

namespace hearsay::internal::cli {
namespace {

struct RankVariables {
  const char* rank;
  const char* size;  ///< May be null.
};

// MPI is checked before Slurm, because mpirun may run inside a Slurm allocation.
constexpr std::array rank_variables{
    RankVariables{"HEARSAY_ID"},
    RankVariables{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
    RankVariables{"PMI_RANK", "PMI_SIZE"},
    RankVariables{"PMIX_RANK"},
    RankVariables{"SLURM_PROCID", "SLURM_STEP_NUM_TASKS"},
    RankVariables{"JOB_COMPLETION_INDEX"},
};

std::optional<std::string_view> variable(const char* name) {
  const char* value = name != nullptr ? secure_getenv(name) : nullptr;
  return value != nullptr ? std::optional<std::string_view>(value) : std::nullopt;
}

std::optional<NodeId> to_id(std::string_view digits) {
  NodeId id = 0;
  const auto parsed = std::from_chars(digits.begin(), digits.end(), id);
  const bool is_id = parsed.ec == std::errc{} && parsed.ptr == digits.end() && id < limits::nodes;
  return is_id ? std::optional(id) : std::nullopt;
}

NodeRange to_range(std::string_view text, std::string_view source) {
  const std::size_t dash = text.find('-');
  const auto first = to_id(text.substr(0, dash));
  const auto last = dash == std::string_view::npos ? first : to_id(text.substr(dash + 1));
  if (!first || !last || *last < *first) {
    throw InputError(
        fmt::format("{}: {} is not a node id, or a range such as 0-3", source, quote(text)));
  }
  return {*first, *last + 1};
}

}  // namespace

NodeRange nodes_to_host(const std::optional<std::string>& flag, const JobConfig& job) {
  if (flag) {
    return to_range(*flag, "--id");
  }
  for (const RankVariables& names : rank_variables) {
    if (const auto rank = variable(names.rank)) {
      if (const auto size = variable(names.size);
          size && to_id(*size) != job.network.nodes && !asks_for_open_cluster(job)) {
        throw InputError(fmt::format("{} is {}, but the job has {} nodes", names.size, quote(*size),
                                     job.network.nodes));
      }
      return to_range(*rank, names.rank);
    }
  }
  // A StatefulSet names each pod after its ordinal, as in "hearsay-2".
  if (const auto pod = variable("HOSTNAME"); pod && variable("KUBERNETES_SERVICE_HOST")) {
    return to_range(pod->substr(pod->rfind('-') + 1), "the end of HOSTNAME");
  }
  if (job.network.hosts.empty() && !asks_for_open_cluster(job)) {
    throw InputError(
        "give --listen to found a cluster or --join to join one; or list the nodes in "
        "network.hosts, and say which this is with --id");
  }
  throw InputError("say which node this is with --id, unless mpirun, srun or Kubernetes starts it");
}

std::optional<NodeRange> nodes_if_needed(const std::optional<std::string>& flag,
                                         const JobConfig& job) {
  const bool needs_none = !flag && asks_for_open_cluster(job) && !job.data.has_file_per_node();
  return needs_none ? std::nullopt : std::optional(nodes_to_host(flag, job));
}

}  // namespace hearsay::internal::cli
