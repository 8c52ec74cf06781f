#include <algorithm>
#include <atomic>
#include <future>
#include <map>
#include <mutex>

#include <fmt/format.h>

#include "cli/commands.h"
#include "cli/signals.h"
#include "data/cores.h"
#include "runtime/chaos/scenario.h"
#include "runtime/chaos/trial.h"

namespace hearsay::internal::cli {
namespace {

/// Runs the chaos trials, with one thread for each core.
class Campaign {
 public:
  explicit Campaign(const ChaosArguments& arguments) : arguments_(arguments) {}

  ExitCode run() {
    std::vector<std::future<void>> workers;
    for (NodeId core = 0; core < usable_cores(); ++core) {
      workers.push_back(std::async(std::launch::async, [this] { work(); }));
    }
    for (std::future<void>& worker : workers) {
      worker.get();
    }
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

  void work() {
    for (std::uint64_t index = next_++;
         index < arguments_.seeds && failed_ < max_failures && !interrupt_.stop_requested();
         index = next_++) {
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
    }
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
  std::atomic<std::uint64_t> next_ = 0;
  std::atomic<std::uint64_t> failed_ = 0;
  std::mutex mutex_;
  std::uint64_t done_ = 0;
  std::map<std::string, Record> records_;
};

}  // namespace

ExitCode chaos_command(const ChaosArguments& arguments) {
  if (!arguments.replay) {
    return Campaign(arguments).run();
  }
  const Trial trial = run_trial(load_job(arguments.replay, {}));
  if (trial.failure) {
    fmt::print("Failed: {}\n", *trial.failure);
    return ExitCode::failed;
  }
  fmt::print("Passed: a gap of {:.2f}% after {:g} s, trace {:016x}\n", 100 * trial.gap,
             trial.seconds, trial.trace_hash);
  return ExitCode::finished;
}

}  // namespace hearsay::internal::cli
