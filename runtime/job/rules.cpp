#include "runtime/job/rules.h"

#include <fmt/format.h>

#include "algorithms/finish/mode.h"
#include "algorithms/geometry/geometry.h"
#include "hearsay/error.h"
#include "runtime/job/fault_keys.h"
#include "runtime/job/job_network.h"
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
  if (!network.join.empty() && !network.hosts.empty()) {
    throw InputError(
        "network.hosts is a fixed list that no node can join; leave it out to use network.join");
  }
  if (network.insecure && !network.key_file.empty()) {
    throw InputError(
        fmt::format("network.insecure is true, but network.key_file is {}; give one of them",
                    network.key_file.string()));
  }
}

/// Throws InputError if both hold.
void refuse_if(bool is_set, std::string_view key, bool is_in_the_way, std::string_view obstacle) {
  if (is_set && is_in_the_way) {
    throw InputError(fmt::format("{} cannot be used with {}", key, obstacle));
  }
}

void check_objective(const JobConfig& job) {
  const ModelOptions& model = job.model;
  const TableOptions& table = job.data.table;
  const LossTraits& loss = traits_of(model.loss);
  const std::string this_loss = fmt::format("the {} loss", loss.name);
  const bool has_holdout = job.data.holdout > 0;
  const bool has_offset = !table.offset.empty() || !table.exposure.empty();
  for (const auto& [is_set, key] :
       {std::pair(has_holdout, "data.holdout"), std::pair(has_offset, "data.offset"),
        std::pair(model.standardize, "model.standardize"),
        std::pair(model.is_balanced(), "model.class_weight"),
        std::pair(model.tunes_penalty(), "a penalty of \"auto\"")}) {
    refuse_if(is_set, key, job.data.stream || job.algorithm.is_serving, "a stream of rows");
    refuse_if(is_set, key, !has_scores(model.loss), this_loss);
  }
  refuse_if(loss.has_log_link, this_loss, job.algorithm.is_serving, "a stream of rows");
  refuse_if(!table.weight.empty() && table.format != Format::csv && job.initial.path.empty(),
            "data.weight", job.algorithm.is_serving, "a stream of rows that is not CSV");
  refuse_if(has_holdout, "data.holdout", !job.data.schema.empty(),
            "data.schema, which counts the rows that would be held out");
  refuse_if(!table.exposure.empty(), "data.exposure", !loss.has_log_link,
            this_loss + ", because it needs poisson, gamma or tweedie");
  refuse_if(model.is_balanced(), "model.class_weight", loss.task != Task::classification,
            this_loss);
  refuse_if(model.standardize, "model.standardize", model.constraint != Constraint::none,
            "model.constraint");
  refuse_if(model.standardize, "model.standardize",
            job.algorithm.step && !held<double>(job.algorithm.step), "algorithm.step = \"theory\"");
  refuse_if(model.tunes_l1, "model.l1 = \"auto\"", model.tunes_l2,
            "model.l2 = \"auto\"; give one of them as a number");
  if (model.tunes_penalty() && finish_mode_of(setup_of(job, nullptr, 0)) != FinishMode::solve) {
    throw InputError(
        "a penalty of \"auto\" needs the exact finish: use the default algorithm or newton, with "
        "no "
        "constraint or step, and set stop.tolerance if you set a budget");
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
      table.rules == 1U && (table.missing || !table.words.empty() || !table.dates.empty() ||
                            !(table.weight + table.offset + table.exposure).empty())) {
    throw InputError(
        "data.rules = 1 cannot be used with data.missing, data.words, data.dates, data.weight or "
        "data.offset");
  }
  if (const auto obstacle = obstacle_to_warm_start(setup_of(job, nullptr, 0))) {
    refuse_if(!job.initial.path.empty(), "model.initial", true, *obstacle);
  }
  check_objective(job);
  check_geometry(job.model);
  check_faults(job.faults, job.network.nodes);
  check_hosts(job.network);
  if (!held<double>(algorithm.step) &&
      (algorithm.smoothness > 0 || algorithm.step_offset > 0 || algorithm.schedule)) {
    throw InputError(
        "algorithm.smoothness, algorithm.step_offset and algorithm.schedule need "
        "algorithm.step as well, as a number");
  }
  refuse_if(held<NamedStep>(algorithm.step) == NamedStep::damped, "algorithm.step = \"damped\"",
            algorithm.name != "cyclic-delayed", "any method but cyclic-delayed");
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
