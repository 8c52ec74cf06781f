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
#include "cli/stream_lines.h"
#include "cli/stream_printer.h"
#include "data/feature_hash.h"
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

/// A stream cannot be scanned in advance, so its width and classes come from the initial model,
/// else from the job's keys, else from its schema, else from defaults.
JobConfig stream_job(const JobArguments& arguments, NodeId id) {
  constexpr std::size_t default_features = 1U << 16U;
  JobConfig job = load_job(arguments.file, arguments.settings, service_defaults());
  DataOptions& data = job.data;
  const auto& schema = data.given_schema;
  if (job.initial.start) {
    return to_service_job(std::move(job), id, arguments.out_or_default());
  }
  if (data.table.format.value_or(Format::libsvm) != Format::libsvm && !data.table.hashed_features) {
    data.table.hashed_features = schema && schema->encoding->hashed_features > 0
                                     ? schema->encoding->hashed_features
                                     : default_hashed_features;
  }
  if (!data.table.hashed_features && !data.problem.features) {
    data.problem.features = schema ? schema->width : default_features;
  }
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
        accepts_minus_one_(task_of(job.model.loss) == Task::classification &&
                           job.data.classes.empty() && !job.data.given_schema &&
                           !job.initial.start),
        job_(stream_job(arguments, id.value_or(0))),
        blank_(blank_model(job_)),
        lines_(job.data.table, blank_),
        printer_(blank_, arguments.gives_probabilities),
        node_(job_, id, node_options(arguments)) {
    node_.port().listen([this](std::span<const double> scores) { printer_.take_scores(scores); });
    node_.start();
  }

  /// Returns once every row has been printed, or the node has stopped.
  void read(const std::filesystem::path& path) {
    InputFile input(path);
    lines_.begin(input);
    while (const auto line = node_.is_running() ? input.read_text_line() : std::nullopt) {
      try {
        if (lines_.parse(input, *line, row_)) {
          enqueue_row();
        }
      } catch (const InputError& error) {
        refuse(input, error.what());
      }
    }
    node_.port().flush();
    printer_.drain();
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
      console_.say(
          {Level::info,
           fmt::format("learned from {}: progressive loss {:.5g}{}",
                       counted(totals.learned_rows, "row"), totals.progressive_loss,
                       blank_.classes.empty() ? ""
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
    NodeOptions options{.queue_rows = 1024,
                        .out = out_,
                        .resume = arguments.resume,
                        .metrics = arguments.metrics.value_or("")};
    options.on_log = [this](const LogRecord& record) {
      const std::lock_guard lock(console_mutex_);
      console_.say(record);
    };
    return options;
  }

  void enqueue_row() {
    if (accepts_minus_one_ && row_.label == -1.0) {
      has_seen_minus_one_ = true;
      row_.label = 0;
    }
    if (node_.port().enqueue(row_.values, row_.label, row_.weight, WhenFull::block)) {
      printer_.expect({std::move(row_.tag), false, has_seen_minus_one_});
    }
  }

  /// Skips a bad row without stopping. The row still gets a line of output, so that predictions
  /// stay aligned with the input.
  void refuse(const InputFile& input, std::string cause) {
    constexpr std::uint64_t max_warnings = 100;
    printer_.expect({.is_refused = true});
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
  bool accepts_minus_one_;  ///< With the default classes, the label -1 is read as 0.
  JobConfig job_;
  LinearModel blank_;
  StreamLines lines_;
  StreamPrinter printer_;
  Service node_;
  StreamRow row_;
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
