// Runs a job with gradient tracking, or hunts for faults that it does not survive.
// Usage: gradient_tracking simulate|train|launch|chaos JOB [KEY=VALUE...]

#include <iostream>

#include <hearsay/hearsay.h>

#include "gradient_tracking.h"

namespace {

/// Each node that has a model is within a thousandth of the one that a run without faults gives.
hearsay::Invariant reaches(const hearsay::Model& best) {
  return {"every node reaches the optimum", [best](const hearsay::Cluster& cluster) {
            for (hearsay::NodeId id = 0; id < cluster.nodes(); ++id) {
              const auto model = cluster.model(id);
              if (!model || !model->weights().isApprox(best.weights(), 1e-3F)) {
                return false;
              }
            }
            return true;
          }};
}

// The first hunt ends every fault early, and checks the result. The second also loses nodes.
bool survives_chaos(const hearsay::Job& job) {
  const hearsay::Model best = hearsay::simulate(job).model.value();
  const auto healed =
      hearsay::chaos(job, {.seeds = 1000, .invariants = {reaches(best)}, .loses_nodes = false});
  const auto lossy = hearsay::chaos(job, {.seeds = 200});
  std::cout << healed.report << lossy.report;
  return healed.passed && lossy.passed;
}

}  // namespace

int main(int argc, char** argv) try {
  const auto algorithm = hearsay::make_algorithm<example::GradientTracking>("gradient-tracking");
  hearsay::run_if_worker(argc, argv, {algorithm});

  const std::vector<std::string> words(argv + 1, argv + argc);
  const std::map<std::string, decltype(&hearsay::train)> runs{
      {"simulate", hearsay::simulate}, {"train", hearsay::train}, {"launch", hearsay::launch}};
  if (words.size() < 2 || (words[0] != "chaos" && !runs.contains(words[0]))) {
    throw hearsay::InputError(
        "give simulate, train, launch or chaos, a job file, and any KEY=VALUE");
  }
  hearsay::Job job{.file = words[1], .algorithm = algorithm};
  for (const std::string& word : std::span(words).subspan(2)) {
    job.settings.push_back({word.substr(0, word.find('=')), word.substr(word.find('=') + 1)});
  }
  if (words[0] == "chaos") {
    return survives_chaos(job) ? 0 : 1;
  }
  const hearsay::Summary summary = runs.at(words[0])(
      job, {.out = "hearsay-out", .program = std::filesystem::read_symlink("/proc/self/exe")});
  std::cout << summary.report;
  return summary.status == hearsay::Status::finished ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
