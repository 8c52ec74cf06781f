#include "runtime/cluster/worker.h"

#include <algorithm>
#include <cmath>

#include "hearsay/error.h"
#include "runtime/cluster/control_channel.h"
#include "runtime/node/metrics_server.h"
#include "runtime/node/node_group.h"

namespace hearsay::internal::remote {
namespace {

/// Stops when either of two tokens does.
class Either {
 public:
  Either(const std::stop_token& one, const std::stop_token& other)
      : on_one_(one, Stop{source_}), on_other_(other, Stop{source_}) {}

  [[nodiscard]] std::stop_token token() const { return source_.get_token(); }

 private:
  struct Stop {
    std::stop_source source;
    void operator()() const { source.request_stop(); }
  };

  std::stop_source source_;
  std::stop_callback<Stop> on_one_;
  std::stop_callback<Stop> on_other_;
};

NodeGroup::Options options_from(const Briefing& briefing, Tether& tether) {
  NodeGroup::Options options{briefing.nodes, briefing.credentials, briefing.out, briefing.resumes};
  options.is_launched = true;
  if (briefing.metrics) {
    options.metrics = parse_metrics_address(*briefing.metrics);
  }
  options.on_report = [&tether](NodeId id, const NodeReport& report) {
    tether.send(Report{id, report}, longest_queue_for(report));
  };
  options.log.write = [&tether](const LogRecord& record) {
    tether.send_if_room(Aside{record.level, record.text});
  };
  return options;
}

/// The wire takes no infinity, and a model that has blown up must still be reported.
Evaluation made_finite(Evaluation evaluation) {
  const auto make_finite = [](double& number) { number = std::isfinite(number) ? number : 1e300; };
  for (double* number :
       {&evaluation.loss_sum, &evaluation.untrained_loss_sum, &evaluation.disagreement}) {
    make_finite(*number);
  }
  for (SnapshotEvaluation& moment : evaluation.moments) {
    make_finite(moment.disagreement);
    std::ranges::for_each(moment.loss_sums, make_finite);
  }
  return evaluation;
}

void host_nodes(Tether& tether, const std::stop_token& interrupt, const std::stop_token& leave) {
  const Briefing briefing = tether.await_briefing();
  const JobConfig job = briefing.job.unpack();
  tether.allow_silence(longest_silence(job));
  NodeGroup group(job, options_from(briefing, tether));
  const JobData& data = group.data();
  if (!data.reading.empty()) {
    tether.send_if_room(Aside{Level::info, "Read " + data.reading});
  }
  for (const std::string& warning : data.warnings) {
    if (std::ranges::count(idle_key_warnings(job), warning) == 0) {
      tether.send_if_room(Aside{Level::warning, warning});
    }
  }
  tether.send(Ready{{data.shard_rows.begin() + briefing.nodes.first,
                     data.shard_rows.begin() + briefing.nodes.end},
                    data.width,
                    data.first_index,
                    data.encoding,
                    data.load_seconds});

  tether.await_go();
  tether.set_has_nodes(true);
  const std::vector<NodeOutcome> outcomes = group.run(
      Either(interrupt, tether.job_stopped()).token(), Either(leave, tether.is_cut()).token());
  tether.set_has_nodes(false);
  if (!leave.stop_requested()) {
    const Examine examine = tether.await_examine();
    tether.send(made_finite(evaluate_model(job, data, examine.model, outcomes, examine.moments)));
  } else {
    tether.send(Trouble{"it was told to leave"});
  }
}

}  // namespace

void serve_launcher(const std::stop_token& interrupt, const std::stop_token& leave) {
  Tether tether;
  try {
    host_nodes(tether, interrupt, leave);
  } catch (const std::exception& error) {
    tether.set_has_nodes(false);
    tether.send(Trouble{error.what(), dynamic_cast<const InputError*>(&error) != nullptr});
  }
  tether.await_end();
}

}  // namespace hearsay::internal::remote
