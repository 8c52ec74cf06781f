#include "runtime/hosts/resident.h"

#include <utility>

#include <fmt/format.h>

#include "actors/learner/registry.h"
#include "runtime/checkpoints/job_checkpoints.h"
#include "runtime/cluster_events.h"
#include "runtime/job/job_network.h"
#include "runtime/output/model_file.h"
#include "runtime/output/records.h"

namespace hearsay {

Resident::Resident(const Home& home, NodeId id)
    : home_(home),
      id_(id),
      store_(JobCheckpoints(home.job, home.data, home.out).of(id)),
      resume_point_(home.resumes ? read_checkpoint() : nullptr),
      timer_(home.switchboard.executor()) {}

Resident::~Resident() {
  node_.reset();
  if (out_) {
    out_->remove("pid");
  }
}

void Resident::start() {
  out_.emplace(home_.out / OutputDirectory::node_file(id_, ""), home_.resumes);
  if (!home_.resumes) {
    for (const std::string& name : CheckpointStore::file_names()) {
      out_->remove(name);
    }
  }
  out_->write("pid", fmt::format("{}\n", getpid()));
  if (resume_point_) {
    hear(NodeRemark{fmt::format("resumes from {:.2f} s", resume_point_->seconds), Level::info});
  }
  come_to_life({std::move(resume_point_)});
}

void Resident::interrupt() {
  if (node_ && home_.board.of(id_).condition.stage > Stage::waiting) {
    node_->interrupt();
  } else {
    leave();
  }
}

void Resident::leave() {
  if (node_) {
    node_->leave();
  } else if (halt_ && !outcome_) {
    hear(NodeOutcome{StopReason::failed, why_lost(*halt_)});
  }
}

void Resident::come_to_life(Origin origin) {
  const Dataset& shard = home_.data.shards[id_];
  HostedNode::Options options{
      .setup = setup_of(home_.job, home_.data.network, id_),
      .policy = policy_of(home_.job),
      .origin = std::move(origin),
      .shares_core = home_.shares_core,
      .pauses_itself = true,
      .write_checkpoint =
          [this](const Checkpoint& checkpoint) { store_.write(checkpoint, Durability::machine); },
      .on_report =
          [this](NodeReport report) {
            std::visit([this](auto& news) { hear(std::move(news)); }, report);
          },
      .on_condition =
          [this](Condition now) {
            home_.board.update(id_, [&](NodeStatus& status) { status.condition = std::move(now); });
          }};
  home_.board.update(id_, [&](NodeStatus& status) { status.rows = shard.size(); });
  auto learner = make_learner(options.setup, shard);
  node_ = std::make_unique<HostedNode>(std::move(options), home_.switchboard,
                                       describe(shard, task_of(home_.job.model.loss)),
                                       std::move(learner));
}

std::shared_ptr<const Checkpoint> Resident::read_checkpoint() const {
  return store_.read([this](const std::string& text) { hear(NodeRemark{"finds " + text}); });
}

void Resident::after(Time delay, std::function<void()> action) {
  timer_.expires_after(net::to_ticks(delay));
  timer_.async_wait([action = std::move(action)](std::error_code cancelled) {
    if (!cancelled) {
      action();
    }
  });
}

void Resident::show(Stage stage) {
  home_.board.update(id_, [stage](NodeStatus& status) { status.condition = {stage}; });
}

void Resident::hear(const NodeProgress& progress) {
  latest_ = progress;
  home_.board.update(id_, [&](NodeStatus& status) {
    const auto earlier_loss = std::exchange(status.progress, progress).loss;
    status.progress.loss = progress.loss ? progress.loss : earlier_loss;
  });
  home_.on_report(id_, progress);
  try {
    if (progress.seconds >= next_line_at_) {
      next_line_at_ = next_metrics_after(progress.seconds);
      out_->append_metrics(metrics_line(id_, progress));
    }
  } catch (const std::system_error& error) {
    hear(NodeRemark{fmt::format("goes on without its metrics: {}", error.what())});
  }
}

void Resident::hear(const NodeRemark& remark) const { home_.on_report(id_, remark); }

void Resident::hear(const NodeHalt& halt) {
  home_.on_report(id_, halt);
  if (halt.is_crash || !halt.until) {
    halt_ = halt;
    node_.reset();
  }
  show(Stage::halted);
  if (!halt.until) {
    leave();
  } else if (halt.is_crash) {
    after(Time(*halt.until - halt.at), [this] {
      if (!outcome_) {
        come_to_life({read_checkpoint(), std::exchange(halt_, std::nullopt)->until});
      }
    });
  }
}

void Resident::hear(NodeOutcome outcome) {
  constexpr Time time_for_last_frames{0.02};
  after(time_for_last_frames, [this] {
    node_.reset();
    show(Stage::ended);
  });
  const std::optional<Dataset>& test = home_.data.test;
  if (outcome.model) {
    out_->write("model.json", to_json(*outcome.model));
  }
  const auto score = outcome.model && test ? predict(*outcome.model, *test).score : std::nullopt;
  out_->write("summary.json", node_summary_json(id_, outcome, latest_, score));
  if (score) {
    hear(NodeRemark{"scores on the test rows: " + describe(*score), Level::info});
  }
  out_->remove("pid");
  outcome_ = outcome;
  home_.on_report(id_, std::move(outcome));
}

}  // namespace hearsay
