#include "tests/support/synthetic.h"

#include <algorithm>
#include <cmath>
#include <random>

namespace hearsay::internal::test {

Dataset make_data(const Recipe& recipe) {
  std::mt19937_64 engine(recipe.seed);
  std::normal_distribution<double> normal;
  std::bernoulli_distribution present(recipe.density);
  const std::size_t outputs = std::max<std::size_t>(recipe.classes, 1);
  std::vector<double> truth(outputs * recipe.width);
  std::ranges::generate(truth, [&] { return normal(engine); });

  SparseRows rows;
  std::vector<double> labels;
  while (labels.size() < recipe.rows) {
    std::vector<double> scores(outputs);
    std::ranges::generate(scores, [&] { return normal(engine); });
    for (FeatureIndex feature = 0; feature < recipe.width; ++feature) {
      if (present(engine)) {
        const double value = normal(engine);
        rows.add(feature, static_cast<float>((value + feature % 4) * std::pow(4, feature % 3) / 4));
        for (std::size_t output = 0; output < outputs; ++output) {
          scores[output] += value * truth[output * recipe.width + feature];
        }
      }
    }
    rows.end_row();
    const auto best = std::ranges::max_element(scores) - scores.begin();
    labels.push_back(recipe.classes == 0 ? 100 + 10 * scores[0] : static_cast<double>(best));
  }
  return {std::move(rows), std::move(labels)};
}

std::vector<float> dense_row(const Rows& rows, std::size_t index, std::size_t width) {
  std::vector<float> row(width);
  const auto store = [&](FeatureIndex feature, float value) { row.at(feature) = value; };
  std::visit([&](const auto& stored) { stored.for_each(index, store); }, rows);
  return row;
}

}  // namespace hearsay::internal::test
