#include "algorithms/model/kernels.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "algorithms/model/matrix.h"
#include "tests/support/reference.h"
#include "tests/support/synthetic.h"

namespace hearsay::internal::test {
namespace {

constexpr std::size_t row_count = 50;

std::vector<Rows> each_storage(std::size_t width) {
  ByteRows bytes{row_count, width, 1.0F / 255, std::vector<std::uint8_t>(row_count * width)};
  for (std::size_t at = 0; at < bytes.values.size(); ++at) {
    bytes.values[at] = static_cast<std::uint8_t>(at * at * 31 + at);
  }
  Rows floats = make_data({.rows = row_count, .width = width}).rows;
  densify_if_smaller(floats);
  return {bytes, floats, make_data({.rows = row_count, .width = width, .density = 0.3}).rows};
}

Matrix filled(Eigen::Index rows, Eigen::Index columns) {
  return Eigen::ArrayXf::LinSpaced(rows * columns, 1, 500).sin().reshaped(rows, columns);
}

void expect_plain_products(const Rows& rows, Eigen::Index width, Eigen::Index outputs,
                           Eigen::Index batch_size) {
  std::vector<RowIndex> batch;
  while (std::ssize(batch) < batch_size) {
    batch.push_back(static_cast<RowIndex>((batch.size() * 7 + row_count - 1) % row_count));
  }
  // The last column stands for the intercept, which the kernels must leave alone.
  const Eigen::MatrixXd plain =
      to_matrix(rows, row_count, static_cast<std::size_t>(width) + 1)(batch, Eigen::indexing::all);
  const Matrix weights = filled(outputs, width + 1);
  const Matrix derivatives = filled(outputs, batch_size);
  const Eigen::MatrixXd plain_weights = weights.cast<double>();
  const Eigen::MatrixXd plain_derivatives = derivatives.cast<double>();

  Matrix scores = derivatives;
  kernels::add_scores(rows, batch, kernels::span_of(weights), kernels::span_of(scores));
  EXPECT_TRUE(scores.cast<double>().matrix().isApprox(
      plain_derivatives + plain_weights * plain.transpose(), 1e-5));

  Matrix gradient = weights;
  kernels::add_gradient(rows, batch, kernels::span_of(derivatives), kernels::span_of(gradient));
  EXPECT_TRUE(
      gradient.cast<double>().matrix().isApprox(plain_weights + plain_derivatives * plain, 1e-5));
}

void expect_plain_descent(Eigen::Index width) {
  const Matrix in = filled(5, width);
  PerColumn weights(width);
  const float overlap =
      kernels::descend({&in(0, 0), &in(1, 0), &in(2, 0), &in(3, 0), &in(4, 0), 3, -2},
                       {weights.data(), static_cast<std::size_t>(width)});
  EXPECT_TRUE(
      weights.isApprox(in.row(0) + 3 * in.row(1) - in.row(3) * in.row(2) - 2 * in.row(4), 1e-5F));
  EXPECT_NEAR(overlap, (in.row(4) * in.row(2)).sum(), 1e-4);
}

// The sizes fall on both sides of every tile and vector boundary.
TEST(Kernels, MatchPlainEigenOnEveryInstructionSet) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    EXPECT_STREQ(kernels::instruction_set(), hwy::TargetName(target));
    for (const int width : {1, 15, 16, 64, 83, 147}) {
      expect_plain_descent(width);
      for (const Rows& rows : each_storage(static_cast<std::size_t>(width))) {
        for (const int outputs : {1, 4, 5, 13}) {
          for (const int batch : {1, 4, 39}) {
            SCOPED_TRACE(testing::Message()
                         << hwy::TargetName(target) << " storage " << rows.index() << ' ' << width
                         << 'x' << outputs << 'x' << batch);
            expect_plain_products(rows, width, outputs, batch);
          }
        }
      }
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace hearsay::internal::test
