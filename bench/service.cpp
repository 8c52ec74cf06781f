// Measures a serving node: the latency of predict() during training, and whether accuracy and
// memory stay stable over a long stream.
// Usage: hearsay_bench_service [ROWS]

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <deque>
#include <fstream>
#include <random>
#include <thread>

#include <fmt/format.h>
#include <hearsay/hearsay.h>
#include <unistd.h>

namespace {

using Clock = std::chrono::steady_clock;

/// Rows of ones, labelled by a noisy linear model.
class Source {
 public:
  Source(std::uint32_t width, std::size_t non_zeros) : truth_(width), non_zeros_(non_zeros) {
    std::normal_distribution<float> normal(0, 3 / std::sqrt(static_cast<float>(non_zeros)));
    std::ranges::generate(truth_, [&] { return normal(random_); });
  }

  const hearsay::Example& next() {
    row_.features.resize(non_zeros_);
    float score = 0;
    for (hearsay::Feature& feature : row_.features) {
      feature = {static_cast<std::uint32_t>(random_() % truth_.size()), 1};
      score += truth_[feature.index];
    }
    row_.label = std::bernoulli_distribution(1 / (1 + std::exp(-score)))(random_) ? 1 : 0;
    return row_;
  }

 private:
  std::minstd_rand random_;
  std::vector<float> truth_;
  std::size_t non_zeros_;
  hearsay::Example row_;
};

[[gnu::noinline]] float bare_dot(const float* weights, const std::vector<hearsay::Feature>& row) {
  float sum = 0;
  for (const hearsay::Feature feature : row) {
    sum += weights[feature.index] * feature.value;
  }
  return sum;
}

double nanoseconds_of(auto action) {
  const auto start = Clock::now();
  [[maybe_unused]] volatile const double result = action();
  return std::chrono::duration<double, std::nano>(Clock::now() - start).count();
}

double quantile(std::vector<double>& times, double part) {
  std::ranges::sort(times);
  return times[static_cast<std::size_t>(part * static_cast<double>(times.size()))];
}

void measure_predict(std::uint32_t width) {
  hearsay::Node node({.features = width});
  const std::jthread feeder([&](const std::stop_token& stop) {
    for (Source source(width, 100); !stop.stop_requested();) {
      const hearsay::Example& row = source.next();
      node.observe(row.features, row.label);
    }
  });
  Source source(width, 100);
  const std::vector<float> weights(width, 0.5F);
  std::vector<double> idle;
  std::vector<double> bare;
  std::vector<double> served;
  for (int call = 0; call < 1'000'000; ++call) {
    const auto& row = source.next().features;
    idle.push_back(nanoseconds_of([] { return 0; }));
    bare.push_back(nanoseconds_of([&] { return bare_dot(weights.data(), row); }));
    served.push_back(nanoseconds_of([&] { return node.predict(row).score; }));
  }
  const double clock_cost = quantile(idle, 0.5);
  const double dot = quantile(bare, 0.5) - clock_cost;
  const double median = quantile(served, 0.5) - clock_cost;
  const double tail = quantile(served, 0.99) - clock_cost;
  fmt::print("| {} | {:.0f} ns | {:.0f} ns, {:.2f}x | {:.0f} ns, {:.1f}x | {} |\n", width, dot,
             median, median / dot, tail, tail / dot, node.statistics().learned_rows);
}

double resident_megabytes() {
  double pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * getpagesize() / 1e6;
}

void measure_soak(std::uint64_t rows) {
  constexpr std::uint32_t width = 10'000;
  constexpr int parts = 10;
  std::deque<hearsay::Node> nodes;
  nodes.emplace_back(hearsay::NodeOptions{.features = width});
  nodes.emplace_back(hearsay::NodeOptions{.features = width, .memory_rows = 1e6});
  Source source(width, 10);
  for (int part = 1; part <= parts; ++part) {
    std::array<std::uint64_t, 2> right{};
    for (std::uint64_t count = 0; count < rows / parts; ++count) {
      const hearsay::Example& row = source.next();
      for (std::size_t id = 0; id < nodes.size(); ++id) {
        right.at(id) += nodes[id].predict(row.features).value == row.label ? 1U : 0U;
        nodes[id].observe(row.features, row.label);
      }
    }
    const auto percent = [&](std::uint64_t count) {
      return 100.0 * parts * static_cast<double>(count) / static_cast<double>(rows);
    };
    fmt::print("| {:.0e} | {:.2f}% | {:.2f}% | {:.1f} MB |\n",
               static_cast<double>(rows) * part / parts, percent(right[0]), percent(right[1]),
               resident_megabytes());
  }
}

}  // namespace

int main(int argc, char** argv) try {
  fmt::print("| Rows | Accuracy | With memory_rows = 1e6 | Memory of both |\n");
  measure_soak(static_cast<std::uint64_t>(argc > 1 ? std::stod(argv[1]) : 1e8));
  fmt::print(
      "\n| Features | Bare dot | predict, median | predict, p99 | Rows learned meanwhile |\n");
  for (const std::uint32_t width : {1000U, 100'000U, 1'000'000U}) {
    measure_predict(width);
  }
} catch (const std::exception& error) {
  static_cast<void>(std::fprintf(stderr, "error: %s\n", error.what()));
  return 1;
}
