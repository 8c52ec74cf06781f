#include <algorithm>
#include <atomic>
#include <map>
#include <mutex>

#include <fmt/format.h>

#include "cli/commands.h"
#include "cli/signals.h"
#include "hearsay/chaos.h"
#include "runtime/chaos/all_cores.h"
#include "runtime/chaos/scenario.h"
#include "runtime/chaos/trial.h"

namespace hearsay::internal::cli {
namespace {

/// Runs the chaos trials, with one thread for each core.
class Campaign {
 public:
  explicit Campaign(const ChaosArguments& arguments) : arguments_(arguments) {}

  ExitCode run() {
    run_on_all_cores(arguments_.seeds, 0, [this](std::uint64_t index) { return work(index); });
    fmt::print("{:<26} {:>7} {:>13} {:>12}\n", "algorithm", "seeds", "given longer", "largest gap");
    for (const auto& [name, record] : records_) {
      fmt::print("{:<26} {:>7} {:>13} {:>11.2f}%\n", name, record.seeds, record.extended,
                 100 * record.largest_gap);
    }
    fmt::print("{} passed, {} failed\n", done_ - failed_, failed_.load());
    return failed_ == 0 && done_ == arguments_.seeds ? ExitCode::finished : ExitCode::failed;
  }

 private:
  static constexpr std::uint64_t max_failures = 20;

  struct Record {
    std::uint64_t seeds = 0;
    std::uint64_t extended = 0;
    double largest_gap = 0;
  };

  bool work(std::uint64_t index) {
    const JobConfig job =
        draw_scenario(arguments_.only_joins ? seed_with_joins(arguments_.first_seed, index)
                                            : arguments_.first_seed + index);
    Trial trial;
    try {
      trial = run_trial(job);
    } catch (const std::exception& error) {
      trial.failure = error.what();
    }
    record(job, trial);
    return failed_ < max_failures && !interrupt_.stop_requested();
  }

  void record(const JobConfig& job, const Trial& trial) {
    const std::scoped_lock lock(mutex_);
    Record& record =
        records_[changes_membership(job.faults) ? "joins and leaves" : job.algorithm.name];
    ++record.seeds;
    record.extended += job.stop.seconds && trial.seconds > *job.stop.seconds ? 1 : 0;
    record.largest_gap = std::max(record.largest_gap, trial.gap);
    if (trial.failure) {
      ++failed_;
      const auto file = arguments_.out / fmt::format("seed-{}.toml", job.seed);
      replace_file(file,
                   "# To replay this job and its checks: hearsay chaos FILE\n" + to_toml(job));
      fmt::print("Seed {} ({}) failed: {}. It is in {}\n", job.seed, job.algorithm.name,
                 *trial.failure, file.string());
    }
    if (++done_ % 500 == 0) {
      fmt::print(stderr, "{} of {} seeds\n", done_, arguments_.seeds);
    }
  }

  const ChaosArguments& arguments_;
  std::stop_token interrupt_ = watch_for_signals().either;
  std::atomic<std::uint64_t> failed_ = 0;
  std::mutex mutex_;
  std::uint64_t done_ = 0;
  std::map<std::string, Record> records_;
};

ExitCode draw_plans_for_job(const ChaosArguments& arguments) {
  const ChaosResult result =
      chaos({.file = arguments.replay.value(), .settings = arguments.settings},
            {.seeds = arguments.seeds,
             .first_seed = arguments.first_seed,
             .kinds = arguments.kinds,
             .loses_nodes = !arguments.loses_none,
             .out = arguments.out,
             .stop = watch_for_signals().either});
  fmt::print("{}", result.report);
  return result.passed ? ExitCode::finished : ExitCode::failed;
}

}  // namespace

ExitCode chaos_command(const ChaosArguments& arguments) {
  if (!arguments.replay) {
    return arguments.seeds > 0 ? Campaign(arguments).run()
                               : throw InputError("--seeds 0 needs a job file");
  }
  if (arguments.has_seeds) {
    return draw_plans_for_job(arguments);
  }
  if (arguments.first_seed != ChaosArguments{}.first_seed) {
    throw InputError("with a job file, --seed needs --seeds");
  }
  const Trial trial = run_trial(load_job(arguments.replay, arguments.settings));
  if (trial.failure) {
    fmt::print("Failed: {}\n", *trial.failure);
    return ExitCode::failed;
  }
  fmt::print("Passed: a gap of {:.2f}% after {:g} s, trace {:016x}\n", 100 * trial.gap,
             trial.seconds, trial.trace_hash);
  return ExitCode::finished;
}

}  // namespace hearsay::internal::cli
