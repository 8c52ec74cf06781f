// Measures the cost of a gradient step: on dense rows, for bench/peers.py, or on sparse rows as the
// number of features grows. See docs/performance.md.

#include <algorithm>
#include <cstdlib>
#include <exception>
#include <iostream>
#include <stdexcept>
#include <string_view>
#include <vector>

#include <fmt/format.h>

#include "algorithms/async/local_steps.h"
#include "algorithms/model/kernels.h"
#include "rate.h"

namespace hearsay::internal {
namespace {

constexpr std::size_t batch_size = 64;

std::vector<double> cycling_labels(std::size_t rows, std::size_t classes) {
  std::vector<double> labels(rows);
  for (std::size_t row = 0; row < rows; ++row) {
    labels[row] = static_cast<double>(row % classes);
  }
  return labels;
}

void measure_dense_gradient(bool in_bytes) {
  constexpr std::size_t rows = 30000;
  constexpr std::size_t width = 784;
  constexpr std::size_t batches_per_repeat = 2000;
  Random random(1, Random::Stream::batches);
  ByteRows bytes{rows, width, 1.0F / 255, std::vector<std::uint8_t>(rows * width)};
  std::ranges::generate(bytes.values, [&] { return static_cast<std::uint8_t>(random.below(256)); });
  const FloatRows floats{rows, width, bytes.unit, {bytes.values.begin(), bytes.values.end()}};
  Batches batches(rows, random);
  const auto rate_of = [&](auto gradient_of) {
    return rows_per_second(batches_per_repeat * batch_size, [&] {
      for (std::size_t count = 0; count < batches_per_repeat; ++count) {
        gradient_of(batches.next(batch_size));
      }
    });
  };

  const Matrix weights = Matrix::Zero(10, width + 1);
  Matrix gradient = weights;
  const Dataset data{in_bytes ? Rows(bytes) : Rows(floats), cycling_labels(rows, 10)};
  ShardObjective objective(data, describe(data, Task::classification), Loss::logistic);
  const double rate =
      rate_of([&](auto batch) { objective.add_gradients(weights, batch, gradient); });
  fmt::print("Dense gradient, 784 x 10, {} rows, on {}: {:.3f} M rows/s\n",
             in_bytes ? "byte" : "float", kernels::instruction_set(), rate / 1e6);
}

double sparse_step_rate(std::size_t width) {
  constexpr std::size_t rows = 200000;
  constexpr std::size_t non_zeros = 20;
  Random random(1, Random::Stream::batches);
  SparseRows sparse;
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t band = 0; band < width; band += width / non_zeros) {
      sparse.add(static_cast<FeatureIndex>(band + random.below(width / non_zeros)), 1);
    }
    sparse.end_row();
  }
  const Dataset data{sparse, cycling_labels(rows, 2)};
  const Schema schema = describe(data, Task::classification);
  const Scaling scaling = Scaling::standardising(schema, {});
  const ShardObjective objective(data, schema, Loss::logistic);
  const Matrix zeros = objective.zeros();
  const PerColumn rate = PerColumn::Constant(zeros.cols(), 1e-4F);
  LocalSteps steps(Feed(objective, random), scaling, batch_size, 1);
  return rows_per_second(rows, [&] { steps.take(rows / batch_size, zeros, zeros, rate); });
}

void compare_sparse_steps() {
  fmt::print("Sparse steps, 20 non-zeros a row\n");
  double first = 0;
  for (const std::size_t width : {1000U, 10000U, 100000U, 1000000U}) {
    const double rate = sparse_step_rate(width);
    first = first > 0 ? first : rate;
    fmt::print("  {:7} features      {:5.2f} M rows/s  {:.1f} times the cost at 1000\n", width,
               rate / 1e6, first / rate);
  }
}

}  // namespace
}  // namespace hearsay::internal

int main(int argc, char** argv) try {
  const std::string_view kind = argc > 1 ? argv[1] : "sparse";
  if (kind == "bytes" || kind == "floats") {
    hearsay::internal::measure_dense_gradient(kind == "bytes");
  } else if (kind == "sparse") {
    hearsay::internal::compare_sparse_steps();
  } else {
    throw std::invalid_argument("usage: hearsay_bench [bytes|floats|sparse]");
  }
  return EXIT_SUCCESS;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return EXIT_FAILURE;
}
