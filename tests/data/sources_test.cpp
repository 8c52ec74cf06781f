#include <gmock/gmock.h>

#include "data/edge_list.h"
#include "data/generator.h"
#include "data/readers/edge_list_reader.h"
#include "data/schema.h"
#include "tests/support/files.h"
#include "tests/support/reference.h"
#include "tests/support/synthetic.h"

namespace hearsay::internal::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

EdgeList edges_in(const std::string& text) {
  return read_edge_list(Scratch().write("edges", text));
}

TEST(EdgeLists, AcceptTheFormsThatToolsWrite) {
  for (const char* text :
       {"0 1\n2\t1\n", "# a path\r\n0,1\r\n\r\n2, 1 % last", "from,to\n1,2\n3,2\n",
        "\xEF\xBB\xBF\"a\";\"b\"\n0;1\n2;1\n", "0.0 1.0e+00\n2.0 1.0\n", "0 1 {}\n2 1 {}\n"}) {
    const EdgeList list = edges_in(text);
    EXPECT_THAT(list.edges, ElementsAre(Edge{0, 1}, Edge{2, 1})) << text;
    EXPECT_EQ(list.nodes, 3);
  }
  EXPECT_EQ(edges_in("1 2\n").first_number, 1);
}

TEST(EdgeLists, NamesAreNumberedAsTheyFirstOccur) {
  for (const char* text :
       {"New York,Oslo\nLima,Oslo\n", "from\tto\tkm\nNew York\tOslo\t5\nLima\tOslo\t9\n"}) {
    const EdgeList list = edges_in(text);
    EXPECT_THAT(list.edges, ElementsAre(Edge{0, 1}, Edge{2, 1})) << text;
    EXPECT_THAT(list.names, ElementsAre("New York", "Oslo", "Lima"));
  }
  EXPECT_THAT(edges_in("0 1 0.5\n").warnings, ElementsAre(HasSubstr("only the first two columns")));
}

TEST(EdgeLists, AnInvalidLineIsRefusedWithItsNumber) {
  const auto refusal_of = [](const char* text) { return refusal([&] { edges_in(text); }); };
  EXPECT_THAT(refusal_of("0 1\n1 2 0.5\n"), HasSubstr("edges:2: an edge is two nodes"));
  EXPECT_THAT(refusal_of("0 1\n2\n"), HasSubstr("edges:2:"));
  EXPECT_THAT(refusal_of("0 1\na b\n"), HasSubstr("edges:2: a node must be a whole number"));
  EXPECT_THAT(refusal_of("0 1.5\n"), HasSubstr("not '1.5'"));
  EXPECT_THAT(refusal_of("0 nan\n"), HasSubstr("not 'nan'"));
  EXPECT_THAT(refusal_of("0 -1\n"), HasSubstr("not '-1'"));
  EXPECT_THAT(refusal_of("0 4000000000\n"), HasSubstr("from 0 to 100000"));
  EXPECT_THAT(refusal_of("# nothing\n"), HasSubstr("no edges"));
}

TEST(Generator, TheSeedAndThePartFixTheRowsHoweverTheyAreDrawn) {
  for (const Source source :
       {Source::gaussian_classes, Source::robust_regression, Source::sparse_text}) {
    const auto text = [&](int seed, int part) {
      return to_libsvm(Generator({source}, seed, part).draw(10));
    };
    Generator in_pieces({source}, 1, 0);
    Dataset pieces = in_pieces.draw(3);
    pieces.append(in_pieces.draw(7));
    EXPECT_EQ(to_libsvm(pieces), text(1, 0));
    EXPECT_NE(text(2, 0), text(1, 0));
    EXPECT_NE(text(1, 1), text(1, 0));
  }
}

TEST(Generator, GaussianClassesHaveVarianceTwoAboutMeansThatAllPartsShare) {
  const auto first_class = [](int part) {
    const Dataset data = Generator({Source::gaussian_classes}, 1, part).draw(8000);
    std::vector<RowIndex> chosen;
    for (RowIndex row = 0; row < data.size(); ++row) {
      if (data.labels[row] == 0) {
        chosen.push_back(row);
      }
    }
    return describe(data.select(chosen), Task::classification);
  };
  const Schema one = first_class(0);
  const Schema other = first_class(1);
  EXPECT_NEAR(static_cast<double>(one.rows), 4000, 150);
  ASSERT_EQ(one.width, 20);
  for (std::size_t feature = 0; feature < 20; ++feature) {
    EXPECT_NEAR(one.statistics[feature].variance, 2, 0.2);
    EXPECT_NEAR(one.statistics[feature].mean, other.statistics[feature].mean, 0.12);
  }
}

TEST(Generator, RegressionRowsHaveLengthOneAndWeightsOfLengthTwo) {
  const Dataset data = Generator({Source::robust_regression, 5, 0.3}, 1, 0).draw(4000);
  const Eigen::MatrixXd rows = to_matrix(data.rows, 4000, 5);
  const Eigen::Map<const Eigen::VectorXd> labels(data.labels.data(), 4000);
  const Eigen::VectorXd weights = rows.transpose() * labels * (5.0 / 4000);
  EXPECT_NEAR(rows.row(7).norm(), 1, 1e-6);
  EXPECT_NEAR(weights.norm(), 2, 0.08);
  EXPECT_NEAR((rows * weights - labels).norm() / std::sqrt(4000), 0.3, 0.02);
}

TEST(Generator, TextIsSparseWithAFewCommonWords) {
  const Schema schema =
      describe(Generator({Source::sparse_text}, 1, 0).draw(2000), Task::classification);
  EXPECT_NEAR(static_cast<double>(schema.non_zeros) / 2000, 34, 4);
  EXPECT_GT(schema.statistics[0].mean, 0.9);
  EXPECT_LT(schema.statistics[500].mean, 0.03);
  EXPECT_EQ(schema.classes.size(), 2);
}

}  // namespace
}  // namespace hearsay::internal::test
