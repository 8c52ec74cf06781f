#include "algorithms/model/loss.h"

#include <numeric>

#include <gtest/gtest.h>

#include "algorithms/model/model.h"
#include "algorithms/model/objective.h"
#include "runtime/job/names.h"
#include "tests/support/reference.h"
#include "tests/support/synthetic.h"

namespace hearsay::internal::test {
namespace {

struct Problem {
  Loss loss;
  std::size_t classes;
};

class Losses : public testing::TestWithParam<Problem> {
 protected:
  static Matrix uneven(Matrix parameters) {
    for (Eigen::Index at = 0; at < parameters.size(); ++at) {
      parameters(at) = 0.3F * std::sin(static_cast<float>(at * at + 1));
    }
    return parameters;
  }

  Dataset data = make_data({.rows = 37, .width = 19, .classes = GetParam().classes});
  Schema schema = describe(data, task_of(GetParam().loss));
  ShardObjective objective{data, schema, GetParam().loss};
  Matrix parameters = uneven(objective.zeros());
};

TEST_P(Losses, GradientMatchesFiniteDifferences) {
  std::vector<RowIndex> all(data.size());
  std::iota(all.begin(), all.end(), 0);
  Matrix gradient = objective.zeros();
  const auto rows = static_cast<double>(data.size());
  const double loss = objective.add_gradients(parameters, all, gradient) / rows;

  const Reference reference(data, {.loss = GetParam().loss, .l2 = 0});
  const Eigen::MatrixXd point = parameters.cast<double>();
  EXPECT_NEAR(loss, reference.objective(point), 1e-5 * loss);
  for (Eigen::Index at = 0; at < point.size(); ++at) {
    Eigen::MatrixXd perturbation = 0 * point;
    const Eigen::Index row = at % point.rows();
    const Eigen::Index column = at / point.rows();
    perturbation(row, column) = 1e-6;
    const double derivative =
        (reference.objective(point + perturbation) - reference.objective(point - perturbation)) /
        2e-6;
    EXPECT_NEAR(gradient(row, column) / rows, derivative, 1e-4 * (1 + std::abs(derivative)));
  }
}

TEST_P(Losses, ScoringAndPenaltyGiveTheObjective) {
  const ModelOptions options{.loss = GetParam().loss, .l2 = 0.3, .l1 = 0.2};
  const LinearModel model = make_model(parameters, schema, options);
  const double expected = Reference(data, options).objective(parameters.cast<double>());
  EXPECT_NEAR(predict(model, data).score()->mean_loss + penalty(options, parameters), expected,
              1e-5 * expected);
}

TEST_P(Losses, StayFiniteAtExtremeScores) {
  for (const float size : {100.0F, 1e4F, 1e30F}) {
    Matrix scores = size * uneven(Matrix(parameters.rows(), 20));
    const std::vector<float> targets(20, 1);
    const double loss = replace_scores_with_derivatives(GetParam().loss, targets, scores);
    EXPECT_TRUE(std::isfinite(loss) && loss > 0) << size;
    EXPECT_TRUE(scores.allFinite()) << size;
  }
}

INSTANTIATE_TEST_SUITE_P(All, Losses,
                         testing::Values(Problem{Loss::logistic, 2}, Problem{Loss::logistic, 4},
                                         Problem{Loss::hinge, 2}, Problem{Loss::hinge, 4},
                                         Problem{Loss::squared, 0}, Problem{Loss::absolute, 0}),
                         [](const auto& test) {
                           return std::string(name_of(test.param.loss)) +
                                  std::to_string(test.param.classes);
                         });

TEST(LogisticLoss, IsTheMarginForConfidentMistakesAndZeroForConfidentSuccesses) {
  Matrix binary{{-1000, 1000}};
  EXPECT_NEAR(replace_scores_with_derivatives(Loss::logistic, std::vector<float>{1, 1}, binary),
              1000, 1e-9);
  EXPECT_TRUE(binary.isApprox(Matrix{{-1, 0}}));

  Matrix multinomial{{1000}, {-1000}, {0}};
  EXPECT_NEAR(replace_scores_with_derivatives(Loss::logistic, std::vector<float>{1}, multinomial),
              2000, 1e-9);
  EXPECT_TRUE(multinomial.isApprox(Matrix{{1}, {-1}, {0}}));
}

TEST(Predict, IgnoresNewFeaturesAndCountsNewClassesAsWrong) {
  const LinearModel model{Loss::hinge, {3, 8}, Matrix{{2, -1}}};
  const Dataset data{SparseRows{5, {0, 2, 2, 3}, {0, 4, 0}, {1, -99, 1}}, {8, 8, 5}};
  const Predictions predictions = predict(model, data);
  EXPECT_EQ(predictions.values, (std::vector<double>{8, 3, 8}));
  EXPECT_EQ(predictions.score()->accuracy, 1.0 / 3);
  EXPECT_EQ(predictions.score()->rows_of_unknown_class, 1);
  EXPECT_EQ(predictions.score()->mean_loss, (0 + 2) / 2);
}

}  // namespace
}  // namespace hearsay::internal::test
