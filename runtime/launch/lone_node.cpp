#include "runtime/launch/lone_node.h"

#include <charconv>
#include <condition_variable>
#include <mutex>
#include <utility>

#include <asio/io_context.hpp>
#include <asio/post.hpp>
#include <fmt/format.h>
#include <xxhash.h>

#include "actors/hosting/hosted_node.h"
#include "actors/learner/registry.h"
#include "data/input_error.h"
#include "data/input_file.h"
#include "net/codec.h"
#include "runtime/cluster_events.h"
#include "runtime/job/job_network.h"
#include "runtime/launch/machine.h"
#include "runtime/output/model_file.h"
#include "runtime/output/records.h"

namespace hearsay {
namespace {

using asio::ip::tcp;

// Links are not authenticated, so they must not leave the machine.
tcp::endpoint to_endpoint(std::string_view text) {
  const std::size_t colon = std::min(text.rfind(':'), text.size());
  const std::string_view digits = text.substr(std::min(colon + 1, text.size()));
  std::uint16_t port = 0;
  const auto parsed = std::from_chars(digits.begin(), digits.end(), port);
  if (parsed.ec != std::errc{} || parsed.ptr != digits.end() || port == 0) {
    throw InputError(fmt::format("network.hosts: {} is not host:port", quote(text)));
  }
  std::string_view host = text.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) {
    host = host.substr(1, host.size() - 2);
  }
  std::error_code error;
  const auto address = asio::ip::make_address(host == "localhost" ? "127.0.0.1" : host, error);
  if (error || !address.is_loopback()) {
    throw InputError(fmt::format("network.hosts: {} is not a loopback address", quote(text)));
  }
  return {address, port};
}

std::vector<tcp::endpoint> addresses_of(const Job& job) {
  std::vector<tcp::endpoint> addresses;
  addresses.reserve(job.network.hosts.size());
  for (const std::string& host : job.network.hosts) {
    addresses.push_back(to_endpoint(host));
  }
  return addresses;
}

class LoneNode {
 public:
  LoneNode(const Job& job, const JobData& data, const LoneNodeOptions& options)
      : job_(job),
        data_(data),
        options_(options),
        store_(JobCheckpoints(job, data, options.out).of(options.id)),
        origin_{options.resumes ? store_.read(options.run.on_warning) : nullptr},
        out_(options.out / OutputDirectory::node_file(options.id, ""), options.resumes) {
    for (const std::string& name : CheckpointStore::file_names()) {
      if (!options.resumes) {
        out_.remove(name);
      }
    }
    out_.write("pid", fmt::format("{}\n", getpid()));
  }

  LoneNode(const LoneNode&) = delete;
  LoneNode& operator=(const LoneNode&) = delete;
  ~LoneNode() { out_.remove("pid"); }

  NodeOutcome run() {
    for (live(); !outcome_; live()) {
      if (!halt_->until || !sleep_for(Time(*halt_->until - halt_->at))) {
        outcome_ = {StopReason::failed, why_lost(*halt_)};
        break;
      }
      origin_ = {store_.read(options_.run.on_warning), std::exchange(halt_, std::nullopt)->until};
    }
    if (outcome_->model) {
      out_.write("model.json", to_json(*outcome_->model, data_.first_index));
    }
    out_.write("summary.json", node_summary_json(options_.id, *outcome_, latest_));
    return std::move(*outcome_);
  }

 private:
  /// Runs one incarnation, until it ends or is halted for good or to be restarted.
  void live() {
    asio::io_context io;
    const Dataset& shard = data_.shards[options_.id];
    HostedNode::Options hosting = hosting_options();
    tcp::acceptor listener = listen(io, hosting.addresses[options_.id]);
    auto learner = make_learner(hosting.setup, shard);
    HostedNode node(std::move(hosting), std::move(listener),
                    describe(shard, task_of(job_.model.loss)), std::move(learner));
    const std::stop_callback on_interrupt(options_.run.interrupt,
                                          [&] { asio::post(io, [&] { node.interrupt(); }); });
    while (!outcome_ && !halt_) {
      io.run_one();
    }
    io.poll();  // Its last frames.
  }

  HostedNode::Options hosting_options() {
    const net::Bytes facts = net::encode(facts_of(job_));
    return {
        .setup = setup_of(job_, data_.network, options_.id),
        .policy = policy_of(job_),
        .origin = std::move(origin_),
        .identity = {XXH3_64bits(facts.data(), facts.size()), options_.id, new_incarnation()},
        .addresses = addresses_of(job_),
        .shares_core = job_.network.nodes > usable_cores(),
        .pauses_itself = true,
        .write_checkpoint =
            [this](const Checkpoint& checkpoint) { store_.write(checkpoint, Durability::machine); },
        .on_report =
            [this](NodeReport report) { std::visit([this](auto& news) { hear(news); }, report); }};
  }

  tcp::acceptor listen(asio::io_context& io, const tcp::endpoint& address) const {
    try {
      return {io, address};
    } catch (const std::system_error& error) {
      throw InputError(fmt::format("cannot listen on {}: {}", job_.network.hosts[options_.id],
                                   error.code().message()));
    }
  }

  /// Returns false if it is interrupted.
  bool sleep_for(Time time) const {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any().wait_for(lock, options_.run.interrupt, time,
                                           [] { return false; });
    return !options_.run.interrupt.stop_requested();
  }

  void hear(const NodeProgress& progress) {
    latest_ = progress;
    const auto rows =
        static_cast<double>(std::max<std::size_t>(1, data_.shards[options_.id].size()));
    options_.run.on_progress({progress.seconds, progress.fraction_spent,
                              static_cast<double>(progress.work.rows) / rows, progress.loss});
    try {
      out_.append_metrics(metrics_line(options_.id, progress));
    } catch (const std::system_error& error) {
      options_.run.on_warning(fmt::format("{}; training goes on without it", error.what()));
    }
  }

  void hear(const NodeWarning& warning) const {
    options_.run.on_warning(fmt::format("node {} {}", options_.id, warning.text));
  }

  void hear(const NodeHalt& halt) {
    options_.run.on_warning(describe(options_.id, halt));
    if (halt.is_crash || !halt.until) {
      halt_ = halt;
    }
  }

  void hear(NodeOutcome& outcome) { outcome_ = std::move(outcome); }

  const Job& job_;
  const JobData& data_;
  const LoneNodeOptions& options_;
  CheckpointStore store_;
  Origin origin_;
  OutputDirectory out_;
  NodeProgress latest_;
  std::optional<NodeHalt> halt_;
  std::optional<NodeOutcome> outcome_;
};

}  // namespace

void check_hosts(const Job& job, NodeId id) {
  if (addresses_of(job).empty()) {
    throw InputError("the job needs network.hosts: a \"host:port\" for each node");
  }
  if (id >= job.network.nodes) {
    throw InputError(
        fmt::format("--id is {}, but the job's nodes are 0 to {}", id, job.network.nodes - 1));
  }
}

NodeOutcome run_lone_node(const Job& job, const JobData& data, const LoneNodeOptions& options) {
  keep_freed_memory();
  return LoneNode(job, data, options).run();
}

}  // namespace hearsay
