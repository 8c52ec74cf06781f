// Synchronous all-reduce SGD over MPI with Hearsay's gradient kernel, so that only the runtime
// differs. It centres the features, and has momentum and weight averaging.
//
//     mpi_sgd IMAGES OUT SEED EPOCHS SLOWDOWN BATCH RATE MOMENTUM POWER
//     mpi_sgd ROUNDS        prints the rounds per second of a bare all-reduce of that model
//
// OUT gets four snapshots an epoch, as floats: the seconds, the epochs, then the model.

#include <cstdlib>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

#include <mpi.h>

#include "algorithms/model/batches.h"
#include "algorithms/model/objective.h"
#include "data/data_file.h"
#include "data/readers/data_file_reader.h"
#include "data/split.h"

namespace hearsay::internal {
namespace {

constexpr float l2 = 1e-4F;
constexpr std::size_t snapshots_in_epoch = 4;

struct Recipe {
  std::string images;
  std::string out;
  std::uint64_t seed;
  std::size_t epochs;
  double slowdown;  ///< How many times slower rank 1 computes its gradients.
  std::size_t batch;
  float rate;
  float momentum;
  float power;  ///< The average weighs step t by about t^(power - 1).
};

void sum_over_ranks(Matrix& values) {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_FLOAT, MPI_SUM,
                MPI_COMM_WORLD);
}

/// The mean row, then a zero for the intercept.
PerColumn centre_of(const Schema& schema) {
  PerColumn centre = PerColumn::Zero(std::ssize(schema.features) + 1);
  for (Eigen::Index at = 0; const ColumnStatistics& column : schema.statistics) {
    centre[at++] = static_cast<float>(column.mean);
  }
  return centre;
}

/// Converts `point`, a model of centred rows, to the equivalent model of the raw rows.
void uncentre(const Matrix& point, const PerColumn& centre, Matrix& model) {
  model = point;
  for (auto output : model.rowwise()) {
    intercept_of(output) -= (output * centre).sum();
  }
}

void train(const Recipe& recipe, int rank, int ranks) {
  const Dataset all = to_dataset(read_data_file(recipe.images, {}), 1);
  const Schema schema = with_every_feature(describe(all, Task::classification));
  const auto own = split_rows(all.labels, Split::shuffled, static_cast<std::size_t>(ranks),
                              recipe.seed)[static_cast<std::size_t>(rank)];
  ShardObjective objective(all.select(own), schema, Loss::logistic);
  Batches batches(own.size(),
                  Random(recipe.seed, Random::Stream::batches, static_cast<unsigned>(rank)));
  const PerColumn centre = centre_of(schema);
  PerColumn decay = PerColumn::Constant(centre.size(), l2);
  intercept_of(decay).setZero();
  const float row_weight = 1 / static_cast<float>(recipe.batch) / static_cast<float>(ranks);

  Matrix point = objective.zeros();
  Matrix velocity = point;
  Matrix average = point;
  Matrix gradient = point;
  Matrix model;
  std::vector<float> snapshots;
  std::size_t snapshots_taken = 0;
  MPI_Barrier(MPI_COMM_WORLD);
  const double start = MPI_Wtime();
  for (std::size_t step = 0; step * recipe.batch < recipe.epochs * own.size(); ++step) {
    const double step_start = MPI_Wtime();
    uncentre(point, centre, model);
    objective.add_gradients(model, batches.next(recipe.batch), gradient.setZero());
    const double ready_at = step_start + recipe.slowdown * (MPI_Wtime() - step_start);
    while (rank == 1 && MPI_Wtime() < ready_at) {
    }
    sum_over_ranks(gradient);
    for (Eigen::Index output = 0; output < point.rows(); ++output) {
      const auto sum = gradient.row(output);
      velocity.row(output) = recipe.momentum * velocity.row(output) + decay * point.row(output) +
                             row_weight * (sum - intercept_of(sum).value() * centre);
    }
    point -= recipe.rate * velocity;
    average += recipe.power / (static_cast<float>(step) + recipe.power) * (point - average);

    if (const std::size_t rows = (step + 1) * recipe.batch;
        rows * snapshots_in_epoch >= (snapshots_taken + 1) * own.size()) {
      ++snapshots_taken;
      uncentre(average, centre, model);
      snapshots.push_back(static_cast<float>(MPI_Wtime() - start));
      snapshots.push_back(static_cast<float>(rows) / static_cast<float>(own.size()));
      snapshots.insert(snapshots.end(), model.data(), model.data() + model.size());
    }
  }
  if (rank == 0) {
    std::ofstream(recipe.out, std::ios::binary)
        .write(reinterpret_cast<const char*>(snapshots.data()),
               static_cast<std::streamsize>(snapshots.size() * sizeof(float)));
  }
}

double allreduce_rate(int rounds) {
  Matrix values = Matrix::Zero(10, 785);
  MPI_Barrier(MPI_COMM_WORLD);
  const double start = MPI_Wtime();
  for (int round = 0; round < rounds; ++round) {
    sum_over_ranks(values);
  }
  return rounds / (MPI_Wtime() - start);
}

void run(const std::vector<std::string>& words) {
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (words.size() > 1) {
    train({words[0], words[1], std::stoul(words.at(2)), std::stoul(words.at(3)),
           std::stod(words.at(4)), std::stoul(words.at(5)), std::stof(words.at(6)),
           std::stof(words.at(7)), std::stof(words.at(8))},
          rank, ranks);
  } else if (const double rate = allreduce_rate(std::stoi(words.at(0))); rank == 0) {
    std::cout << rate << '\n';
  }
}

}  // namespace
}  // namespace hearsay::internal

int main(int argc, char** argv) try {
  MPI_Init(&argc, &argv);
  hearsay::internal::run({argv + 1, argv + argc});
  MPI_Finalize();
  return EXIT_SUCCESS;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return EXIT_FAILURE;
}
