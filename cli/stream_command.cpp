#include <algorithm>
#include <cstdlib>
#include <future>
#include <mutex>

#include <fmt/format.h>

#include "cli/address_wait.h"
#include "cli/commands.h"
#include "cli/conclusion.h"
#include "cli/node_ids.h"
#include "cli/signals.h"
#include "data/readers/libsvm.h"
#include "runtime/api/service.h"
#include "runtime/api/service_job.h"
#include "runtime/formats/model_file.h"
#include "runtime/job/job_files.h"
#include "runtime/job/open_cluster.h"

// `hearsay node` on standard input or a FIFO: it predicts each row, then learns from it.
namespace hearsay::internal::cli {
namespace {

std::optional<NodeId> id_of_stream(const JobConfig& job, const std::optional<std::string>& ids) {
  if (job.network.hosts.empty() && !asks_for_open_cluster(job) && !ids) {
    return 0;
  }
  const std::optional<NodeRange> nodes = nodes_if_needed(ids, job);
  if (nodes && nodes->size() != 1) {
    throw InputError(
        fmt::format("a stream feeds one node, not the range {}-{}", nodes->first, nodes->end - 1));
  }
  return nodes ? std::optional(nodes->first) : std::nullopt;
}

/// A stream cannot be scanned in advance, so its width and classes come from the job's keys, else
/// from its schema, else from defaults.
JobConfig stream_job(const JobArguments& arguments, NodeId id) {
  constexpr std::size_t default_features = 1U << 16U;
  JobConfig job = load_job(arguments.file, arguments.settings, service_defaults());
  DataOptions& data = job.data;
  const auto& schema = data.given_schema;
  data.problem.features = data.problem.features.value_or(schema ? schema->width : default_features);
  if (data.classes.empty() && schema) {
    std::ranges::transform(schema->classes, std::back_inserter(data.classes), &ClassCount::label);
  } else if (data.classes.empty()) {
    data.classes = {0, 1};
  }
  if (schema && schema->first_index) {
    data.first_index = schema->first_index;
  }
  return to_service_job(std::move(job), id, arguments.out_or_default());
}

class StreamNode {
 public:
  StreamNode(const JobArguments& arguments, const JobConfig& job, std::optional<NodeId> id,
             Console& console)
      : console_(console),
        out_(arguments.out_or_default()),
        first_index_(job.data.given_schema ? job.data.given_schema->first_index.value_or(1)
                                           : job.data.first_index.value_or(1)),
        accepts_minus_one_(task_of(job.model.loss) == Task::classification &&
                           job.data.classes.empty() && !job.data.given_schema),
        node_(stream_job(arguments, id.value_or(0)), id, node_options(arguments)),
        width_(static_cast<std::size_t>(node_.model().weights().cols())),
        labels_(node_.model().classes()) {
    node_.start();
  }

  void read(const std::filesystem::path& path) {
    InputFile input(path);
    input.begin_text();
    while (const auto line = node_.is_running() ? input.read_line() : std::nullopt) {
      try {
        handle(parse_libsvm_line(input, *line));
      } catch (const InputError& error) {
        refuse(input, error.what());
      }
    }
    node_.port().flush();
  }

  /// Stops the node and prints its result. Later calls wait for the first, and return the same
  /// code.
  ExitCode end() {
    std::call_once(ended_, [this] {
      const hearsay::NodeSummary summary = node_.stop();
      const Statistics totals = node_.statistics();
      if (summary.model && has_seen_minus_one_) {
        const auto path = out_ / OutputDirectory::node_file(summary.id, "model.json");
        LinearModel model = read_model_file(path);
        model.classes.front() = -1;
        replace_file(path, to_json(model));
      }
      const std::lock_guard lock(console_mutex_);
      console_.say({Level::info,
                    fmt::format("learned from {}: progressive loss {:.5g}{}",
                                counted(totals.learned_rows, "row"), totals.progressive_loss,
                                labels_.empty() ? ""
                                                : fmt::format(", accuracy {:.2f}%",
                                                              100 * totals.progressive_accuracy))});
      code_ =
          console_.writes_json && summary.model ? ExitCode::finished : conclude(summary, stderr);
      code_ = code_ == ExitCode::finished && refused_rows_ > 0 ? ExitCode::bad_input : code_;
    });
    return code_;
  }

 private:
  NodeOptions node_options(const JobArguments& arguments) {
    NodeOptions options{.queue_rows = 64,  // So that predictions are never far behind the input.
                        .out = out_,
                        .resume = arguments.resume,
                        .metrics = arguments.metrics.value_or("")};
    options.on_log = [this](const LogRecord& record) {
      const std::lock_guard lock(console_mutex_);
      console_.say(record);
    };
    return options;
  }

  void handle(const DataFile& line) {
    const Dataset& row = line.as_written;
    if (row.size() == 0) {
      return;
    }
    has_answered_ = false;
    features_.clear();
    std::get<SparseRows>(row.rows).for_each(0, [this](FeatureIndex index, float value) {
      if (index < first_index_ || index - first_index_ >= width_) {
        throw InputError(
            fmt::format("feature index {} is not from {} to {}; data.first_index and data.features "
                        "set this range",
                        index, first_index_, width_ - 1 + first_index_));
      }
      features_.push_back({index - first_index_, value});
    });
    const bool is_minus_one = accepts_minus_one_ && row.labels == std::vector{-1.0};
    if (is_minus_one && !has_seen_minus_one_.exchange(true)) {
      labels_.front() = "-1";
    }
    const Prediction prediction = node_.predict(features_);
    answer(labels_.empty() ? fmt::to_string(static_cast<float>(prediction.value))
                           : labels_[prediction.position]);
    if (!row.labels.empty()) {
      node_.port().observe(features_, is_minus_one ? 0 : row.labels.front(), WhenFull::block);
    }
    has_answered_ = false;
  }

  void answer(std::string_view text) {
    fmt::print("{}\n", text);
    checked(std::fflush(stdout), "cannot write the predictions");
    has_answered_ = true;
  }

  /// Skips a bad row without stopping. The row still gets a line of output, so that predictions
  /// stay aligned with the input.
  void refuse(const InputFile& input, std::string cause) {
    constexpr std::uint64_t max_warnings = 100;
    if (!has_answered_) {
      answer("?");
    }
    has_answered_ = false;
    if (!cause.starts_with(input.path().string() + ":")) {
      cause = fmt::format("{}:{}: {}", input.path().string(), input.line_number(), cause);
    }
    if (const std::uint64_t count = ++refused_rows_;
        count <= max_warnings || std::has_single_bit(count)) {
      const std::lock_guard lock(console_mutex_);
      console_.say(
          {Level::warning, fmt::format("{}; the row is skipped ({} so far)", cause, count)});
    }
  }

  Console& console_;
  std::mutex console_mutex_;
  std::filesystem::path out_;
  FeatureIndex first_index_;
  bool accepts_minus_one_;  ///< With the default classes, the label -1 is read as 0.
  Service node_;
  std::size_t width_;
  std::vector<std::string> labels_;
  std::vector<Feature> features_;
  bool has_answered_ = false;
  std::atomic<bool> has_seen_minus_one_ = false;
  std::atomic<std::uint64_t> refused_rows_ = 0;
  std::once_flag ended_;
  ExitCode code_ = ExitCode::finished;
};

}  // namespace

bool is_stream(const JobConfig& job, const std::optional<std::string>& ids) {
  std::error_code ignored;
  const NodeId id = job.data.has_file_per_node() ? nodes_to_host(ids, job).first : 0;
  return job.data.train == "-" || is_fifo(with_id(job.data.train, id), ignored);
}

ExitCode stream_command(const JobArguments& arguments, const JobConfig& job,
                        const std::optional<std::string>& ids, Console& console) {
  const std::optional<NodeId> id = id_of_stream(job, ids);
  const std::filesystem::path path = with_id(job.data.train, id.value_or(0));
  const Signals signals = watch_for_signals();
  std::optional<StreamNode> node;
  {
    const QuitOnSignal until_started(signals);
    once_address_is_up(job, console, [&] { node.emplace(arguments, job, id, console); });
  }
  // This thread may be blocked on input, so the signal thread ends the node and exits.
  const std::stop_callback on_signal(signals.either,
                                     [&] { std::_Exit(static_cast<int>(node->end())); });
  node->read(path);
  return node->end();
}

}  // namespace hearsay::internal::cli
