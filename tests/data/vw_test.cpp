#include "data/readers/vw.h"

#include <gmock/gmock.h>

#include "data/feature_hash.h"
#include "data/readers/data_file_reader.h"
#include "tests/support/files.h"

namespace hearsay::internal::vw_test {
namespace {

using testing::HasSubstr;

FeatureIndex index_of(std::string_view name) { return FeatureHash().then(name).among(1U << 18U); }

TEST(VwLine, GivesItsLabelWeightTagAndScaledValues) {
  RowValues values;
  const VwHead head = parse_vw_line("-1 2.5 'id7 |a:2 x:1.5 y x |  z:red", 1U << 18U, values);
  EXPECT_EQ(head.label, -1);
  EXPECT_EQ(head.weight, 2.5);
  EXPECT_EQ(head.tag, "id7");
  EXPECT_THAT(values, testing::UnorderedElementsAre(testing::FieldsAre(index_of("a^x"), 5),
                                                    testing::FieldsAre(index_of("a^y"), 2),
                                                    testing::FieldsAre(index_of("z=red"), 1)));
  EXPECT_EQ(parse_vw_line("1 id|a x", 8, values).tag, "id");
  EXPECT_FALSE(parse_vw_line("|a x", 8, values).label);
}

TEST(VwLine, NamesWhatIsWrong) {
  for (const auto& [line, cause] :
       std::vector<std::pair<const char*, const char*>>{{"1 x:1", "no bar"},
                                                        {"1:2,3:4 | x", "label '1:2,3:4'"},
                                                        {"1 -2 | x", "negative"},
                                                        {"1 1 0.5 | x", "initial prediction"},
                                                        {"1 | x:1,5", "value '1,5'"},
                                                        {"1 | x:", "value ''"},
                                                        {"1 | x:nan", "value 'nan'"},
                                                        {"1 | :3", "no name"}}) {
    RowValues values;
    EXPECT_THAT(test::refusal([&, text = line] { parse_vw_line(text, 8, values); }),
                HasSubstr(cause));
  }
}

TEST(VwFile, KeepsWeightsAndLeavesOutWeightlessRows) {
  test::Scratch scratch;
  const Dataset data = to_dataset(
      read_data_file(scratch.write("rows", "1 | a:1\n\n-1 0 | b:1\n-1 3 | c:2\n"), {}), 1);
  EXPECT_THAT(data.labels, testing::ElementsAre(1, -1));
  EXPECT_THAT(data.weights, testing::ElementsAre(1, 3));
  EXPECT_THAT(std::get<SparseRows>(data.rows).features,
              testing::ElementsAre(index_of("a"), index_of("c")));
  EXPECT_EQ(data.width(), default_hashed_features);
}

TEST(FeatureHash, IsTheOneThatSavedModelsUse) { EXPECT_EQ(index_of("ad^site=news"), 52599U); }

}  // namespace
}  // namespace hearsay::internal::vw_test
