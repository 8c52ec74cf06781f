#include "runtime/job/rules.h"

#include <fmt/format.h>

#include "algorithms/geometry/geometry.h"
#include "hearsay/error.h"
#include "runtime/job/fault_keys.h"
#include "runtime/job/names.h"

namespace hearsay::internal {
namespace {

void check_hosts(const NetworkOptions& network) {
  for (const auto& [key, list] :
       {std::pair("hosts", &network.hosts), std::pair("ssh", &network.ssh)}) {
    if (!list->empty() && list->size() != network.nodes) {
      throw InputError(fmt::format("network.{} lists {} addresses, but network.nodes is {}", key,
                                   list->size(), network.nodes));
    }
  }
  if (network.insecure && !network.key_file.empty()) {
    throw InputError(
        fmt::format("network.insecure is true, but network.key_file is {}; give one of them",
                    network.key_file.string()));
  }
}

}  // namespace

void check_key_combinations(const JobConfig& job) {
  const AlgorithmOptions& algorithm = job.algorithm;
  if ((traits_of(job.model.loss).input == LossInput::custom) != (job.model.custom != nullptr)) {
    throw InputError(
        job.model.custom
            ? fmt::format("model.loss is \"{}\", but the program supplies its own objective; leave "
                          "model.loss out",
                          name_of(job.model.loss))
            : "model.loss is \"custom\", which needs a program that supplies its own objective");
  }
  if (const TableOptions& table = job.data.table;
      table.rules == 1U && (table.missing || !table.words.empty() || !table.dates.empty())) {
    throw InputError("data.rules = 1 cannot be used with data.missing, data.words or data.dates");
  }
  check_geometry(job.model);
  check_faults(job.faults, job.network.nodes);
  check_hosts(job.network);
  if (!held<double>(algorithm.step) &&
      (algorithm.smoothness > 0 || algorithm.step_offset > 0 || algorithm.schedule)) {
    throw InputError(
        "algorithm.smoothness, algorithm.step_offset and algorithm.schedule need "
        "algorithm.step as well, as a number");
  }
  if (job.data.stream && !job.data.problem.source) {
    throw InputError(
        "data.stream needs a data.source to draw from; a data file cannot supply rows without end");
  }
  if (job.stop.tolerance && (job.data.stream || algorithm.is_serving || job.model.custom)) {
    throw InputError(
        fmt::format("stop.tolerance cannot be used with {}, whose gap cannot be measured",
                    job.model.custom ? "a custom objective" : "a stream of rows"));
  }
  if (job.data.stream && algorithm.batch == full_batch) {
    throw InputError("algorithm.batch cannot be \"full\" on a stream, which has no end");
  }
}

}  // namespace hearsay::internal
