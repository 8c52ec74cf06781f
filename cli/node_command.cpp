#include <algorithm>
#include <cstdlib>
#include <map>

#include <fmt/format.h>

#include "cli/commands.h"
#include "cli/node_ids.h"
#include "cli/signals.h"
#include "runtime/hosts/addresses.h"
#include "runtime/hosts/metrics_server.h"
#include "runtime/hosts/node_group.h"

namespace hearsay::cli {
namespace {

/// Logs what the nodes of this process report. The first speaks for the progress of all.
void log_report(NodeId id, const NodeReport& report, NodeId first, std::size_t shard_rows,
                Console& console) {
  if (const auto* progress = std::get_if<NodeProgress>(&report);
      progress != nullptr && id == first) {
    const double epochs =
        static_cast<double>(progress->work.rows) / std::max(1.0, static_cast<double>(shard_rows));
    console.show({progress->seconds, progress->fraction_spent, epochs, progress->loss});
  } else if (const auto* remark = std::get_if<NodeRemark>(&report)) {
    console.say({remark->level, fmt::format("node {} {}", id, remark->text), id});
  } else if (const auto* halt = std::get_if<NodeHalt>(&report)) {
    console.say({Level::warning, describe(id, *halt), id});
  }
}

ExitCode conclude_node(NodeId id, const NodeOutcome& outcome, const std::filesystem::path& out) {
  const Status status = status_of(outcome.reason);
  fmt::print("Node {} {}{}{}\n", id, status_name(outcome), outcome.cause.empty() ? "" : ": ",
             printable(outcome.cause));
  for (const Absence& absence : outcome.missed) {
    fmt::print("  lost       node {}: its rows went missing at {:.2f} s\n", absence.node,
               absence.since);
  }
  if (outcome.model) {
    fmt::print("  model      {}\n", (out / OutputDirectory::node_file(id, "model.json")).string());
  }
  if (status >= Status::diverged) {
    return ExitCode::failed;
  }
  if (!outcome.missed.empty() && !outcome.has_left) {
    return ExitCode::nodes_lost;
  }
  return status == Status::stalled ? ExitCode::failed : ExitCode::finished;
}

}  // namespace

ExitCode node_command(const JobArguments& arguments, const std::optional<std::string>& ids,
                      Console& console) {
  const Job job = load_job(arguments.file, arguments.settings);
  const std::vector<net::Address> addresses = addresses_of(job);
  const NodeRange nodes = nodes_to_host(ids, job);
  check_hosted(addresses, nodes);
  NodeGroup::Options options{nodes, credentials_of(job), arguments.out_or_default(),
                             arguments.resume};
  if (arguments.metrics) {
    options.metrics = parse_metrics_address(*arguments.metrics);
  }
  std::size_t shard_rows = 0;
  options.on_report = [&](NodeId id, const NodeReport& report) {
    log_report(id, report, nodes.first, shard_rows, console);
  };
  options.log = console.log();

  const Signals signals = watch_for_signals();
  std::optional<NodeGroup> group;
  {
    // Until it runs it has nothing to save.
    const std::stop_callback quit(signals.either, [] { std::_Exit(EXIT_SUCCESS); });
    group.emplace(job, options);
  }
  const JobData& data = group->data();
  shard_rows = data.shard_rows[nodes.first];
  console.say({Level::info, fmt::format("{} of {} training on {}", name_of(nodes),
                                        job.network.nodes, counted(data.rows, "row"))});
  for (const std::string& warning : data.warnings) {
    options.log.warn(warning);
  }
  const std::vector<NodeOutcome> outcomes = group->run(signals.interrupt, signals.terminate);
  console.clear();

  std::map<ExitCode, std::size_t> ends;
  for (NodeId id = nodes.first; const NodeOutcome& outcome : outcomes) {
    ++ends[conclude_node(id++, outcome, options.out)];
  }
  return ends.size() == 1 ? ends.begin()->first : ExitCode::nodes_lost;
}

}  // namespace hearsay::cli
