#include "hearsay/chaos.h"

#include <mutex>

#include <fmt/format.h>

#include "data/text/input_file.h"
#include "runtime/api/conversions.h"
#include "runtime/chaos/all_cores.h"
#include "runtime/chaos/fault_plans.h"
#include "runtime/chaos/shrink.h"
#include "runtime/cluster/run.h"
#include "runtime/simulation/simulator.h"

namespace hearsay::internal {
namespace {

struct SeedFailure {
  std::optional<std::uint64_t> seed;
  FailingJob failing;
};

// A failure that was shrunk must fail again, so its plan is held to the same limits as a drawn one.
// A fault that slows the job for good rightly makes it miss them.
JobTrial try_as_given(const JobConfig& job, const JobData& data, const ChaosOptions& options) {
  const auto is_like_a_drawn_one = [](const Fault& fault) {
    return fault.until || fault.halts_nodes();
  };
  if (job.faults.empty() || !std::ranges::all_of(job.faults, is_like_a_drawn_one)) {
    return run_job_trial(job, data, options, nullptr);
  }
  JobConfig faultless = job;
  faultless.faults.clear();
  const JobTrial calm = run_job_trial(faultless, data, {.stop = options.stop}, nullptr);
  return run_job_trial(job, data, options, &calm);
}

std::optional<SeedFailure> try_seeds(const JobConfig& job, const JobData& data,
                                     const FaultPlans& plans, const JobTrial& calm,
                                     const ChaosOptions& options, ChaosResult& result) {
  std::mutex mutex;
  std::optional<SeedFailure> first;
  run_on_all_cores(options.seeds, options.threads, [&](std::uint64_t index) {
    const std::uint64_t seed = options.first_seed + index;
    JobConfig faulty = job;
    std::ranges::move(plans.draw(seed, data, calm), std::back_inserter(faulty.faults));
    const JobTrial trial = run_job_trial(faulty, data, options, &calm);
    const bool has_passed = !trial.violation && !trial.was_stopped;
    const std::scoped_lock lock(mutex);
    result.seeds_passed += has_passed ? 1 : 0;
    result.crashes += has_passed ? trial.crashes : 0;
    if (trial.violation && (!first || seed < first->seed)) {
      first = {seed, {std::move(faulty), trial}};
    }
    return has_passed;
  });
  if (first) {
    // Which later seeds had been run depends on the threads.
    result = {.seeds_passed = first->seed.value() - options.first_seed};
  }
  return first;
}

/// Runs the failing job once more, for its trace and its report.
ChaosFailure write_failure(const Job& given, std::optional<std::uint64_t> seed, FailingJob failing,
                           const ChaosOptions& options) {
  JobConfig& job = failing.job;
  const Violation& violation = failing.trial.violation.value();
  OutputDirectory out(
      {options.out / (seed ? fmt::format("seed-{}", *seed) : "as-given"), false, true});
  out.write("job.toml", "# To run its checks again: hearsay chaos FILE --seeds 0\n" + to_toml(job));
  const RunContext context{
      .interrupt = options.stop,
      .trace =
          TraceRequest{violation.cause,
                       violation.is_at_end ? std::nullopt : std::optional(failing.trial.seconds)}};
  try {
    run_job(job, *make_simulator_backend(job, context), out, context);
  } catch (const BrokenInvariant&) {
    // This is the failure itself, so there can be no trace.
  }
  ChaosFailure failure{seed,
                       violation.cause,
                       job.faults.size(),
                       job.network.nodes,
                       failing.trial.seconds,
                       out.path(),
                       given};
  failure.job.file = out.path() / "job.toml";
  failure.job.settings.clear();
  return failure;
}

std::string size_of(const FailingJob& failing) {
  return fmt::format("{}, {} and {:.3g} s", counted(failing.job.faults.size(), "fault"),
                     counted(failing.job.network.nodes, "node"), failing.trial.seconds);
}

}  // namespace
}  // namespace hearsay::internal

namespace hearsay {

ChaosResult chaos(const Job& job, const ChaosOptions& options) {
  using namespace internal;
  if (!std::ranges::all_of(options.invariants,
                           [](const Invariant& one) { return one.holds != nullptr; })) {
    throw InputError("an invariant has no function");
  }
  JobConfig config = to_internal(job);
  const FaultPlans plans(config, options);
  const JobData data = load_for_simulator(config);
  const JobTrial calm = try_as_given(config, data, options);

  ChaosResult result;
  const std::optional<SeedFailure> found =
      calm.violation ? SeedFailure{std::nullopt, {config, calm}}
                     : try_seeds(config, data, plans, calm, options, result);
  if (!found) {
    result.passed = !calm.was_stopped && result.seeds_passed == options.seeds;
    result.report =
        fmt::format("{}: the job as it is, and {} with {}\n",
                    result.passed ? "Passed" : "Stopped early, with no failure",
                    counted(result.seeds_passed, "seed"),
                    fmt::format("{} crash{}", result.crashes, result.crashes == 1 ? "" : "es"));
    return result;
  }
  // A job that fails as it is given is kept as it is, since it is often one that was shrunk before.
  const FailingJob small =
      found->seed ? shrink(found->failing, data, options, &calm) : found->failing;
  const ChaosFailure& failure =
      result.failure.emplace(write_failure(job, found->seed, small, options));
  result.report = fmt::format(
      "{} failed: {}\n", found->seed ? fmt::format("Seed {}", *found->seed) : "The job as it is",
      failure.cause);
  if (found->seed) {
    result.report +=
        fmt::format("  shrunk     from {} to {}\n", size_of(found->failing), size_of(small));
  }
  result.report += fmt::format(
      "  job        {0}/job.toml\n  trace      {0}/trace.txt\n  report     {0}/report.html\n",
      failure.directory.string());
  return result;
}

}  // namespace hearsay
