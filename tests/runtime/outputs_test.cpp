#include <gmock/gmock.h>

#include "runtime/formats/model_file.h"
#include "runtime/formats/schema_file.h"
#include "runtime/system/output_directory.h"
#include "tests/support/files.h"

namespace hearsay::internal::test {
namespace {

using testing::HasSubstr;
using testing::Not;

constexpr const char* sample = HEARSAY_SOURCE_DIR "/tests/runtime/samples/model-format-1.json";

TEST(ModelFile, TheFormatOneSampleRoundTrips) {
  const LinearModel saved = read_model_file(sample);
  EXPECT_EQ(saved.loss, Loss::logistic);
  EXPECT_EQ(saved.classes, (std::vector<double>{-1, 2.5, 10}));
  EXPECT_EQ(saved.first_index, 0);
  EXPECT_TRUE((saved.parameters == Matrix{{1, 0, 0.5}, {-0.1F, 3e-20F, 0}, {0, 2, -1.25}}).all());
  EXPECT_EQ(to_json(saved), read_file(sample));
}

TEST(ModelFile, NeverHoldsANumberThatIsNotFinite) {
  const LinearModel model{Loss::squared, {}, Matrix{{1, std::numeric_limits<float>::infinity()}}};
  EXPECT_THROW(to_json(model), std::invalid_argument);
}

TEST(ModelFile, ADamagedOneIsRefusedWithTheCause) {
  Scratch scratch;
  const auto refusal_with = [&](std::string_view from, std::string_view to) {
    std::string text = read_file(sample);
    text.replace(text.find(from), from.size(), to);
    return refusal([&] { read_model_file(scratch.write("model.json", text)); });
  };
  EXPECT_THAT(refusal_with("\"format\": 1", "\"format\": 99"), HasSubstr("has format 99"));
  EXPECT_THAT(refusal_with("\"weights\"", "\"w\""), HasSubstr("it has no \"weights\""));
  EXPECT_THAT(refusal_with("[0, 2]", "[0]"), HasSubstr("differ in length"));
  EXPECT_THAT(refusal_with("[0, 2]", "[0, null]"), HasSubstr("lists of numbers"));
  EXPECT_THAT(refusal_with("[0, 2]", "[0, 1e99]"), HasSubstr("too large"));
  EXPECT_THAT(refusal_with("2.5, ", ""), HasSubstr("must each have 1 entries"));
  EXPECT_THAT(refusal_with("2.5", "20"), HasSubstr("ascending"));
  EXPECT_THAT(refusal_with("logistic", "squared"), HasSubstr("cannot have 3 classes"));
  EXPECT_THAT(refusal_with("[0, 2]", "[0, 2"), HasSubstr("line 12"));
}

TEST(ModelFile, TheTableSampleRoundTrips) {
  constexpr const char* of_table =
      HEARSAY_SOURCE_DIR "/tests/runtime/samples/model-format-1-table.json";
  const LinearModel model = read_model_file(of_table);
  EXPECT_EQ(model.encoding->label_text(1), "yes");
  EXPECT_EQ(model.encoding->columns[1].categories, (std::vector<std::string>{"blue", "red"}));
  EXPECT_EQ(to_json(model), read_file(of_table));
}

constexpr const char* schema_sample =
    HEARSAY_SOURCE_DIR "/tests/runtime/samples/schema-format-1.json";

TEST(SchemaFile, TheFormatOneSampleRoundTrips) {
  const Schema schema = read_schema_file(schema_sample);
  EXPECT_EQ(schema.rows, 3);
  EXPECT_EQ(schema.features, (std::vector<FeatureIndex>{0, 2}));
  EXPECT_EQ(schema.statistics[1].max, 4);
  EXPECT_EQ(to_json(schema), read_file(schema_sample));
}

TEST(SchemaFile, ADamagedOneIsRefusedWithTheCause) {
  Scratch scratch;
  const auto refusal_with = [&](std::string_view from, std::string_view to) {
    std::string text = read_file(schema_sample);
    text.replace(text.find(from), from.size(), to);
    return refusal([&] { read_schema_file(scratch.write("schema.json", text)); });
  };
  EXPECT_THAT(refusal_with("\"format\": 1", "\"format\": 99"), HasSubstr("has format 99"));
  EXPECT_THAT(refusal_with("\"rows\": 3", "\"rows\": -3"), HasSubstr("-3 is not a count"));
  EXPECT_THAT(refusal_with("\"width\": 3", "\"width\": 2"), HasSubstr("are inconsistent"));
  EXPECT_THAT(refusal_with("\"label\"", "\"l\""), HasSubstr("'label' not found"));
  EXPECT_THAT(refusal_with("3", std::string(100000, '[')), HasSubstr("nested too deeply"));
}

TEST(OutputDirectory, IsHeldByOneJobAtATime) {
  const Scratch scratch;
  const auto open = [&] { const OutputDirectory again({scratch / "out"}); };
  {
    const OutputDirectory held({scratch / "out"});
    EXPECT_THAT(refusal(open), HasSubstr("another job is writing here"));
  }
  EXPECT_NO_THROW(open());
}

TEST(OutputDirectory, AFailedWriteKeepsTheOldFile) {
  const Scratch scratch;
  const OutputDirectory out({scratch / "out"});
  out.write("model.json", "old");
  std::filesystem::create_symlink("/dev/full", scratch / "out/model.json.partial");
  EXPECT_THROW(out.write("model.json", "new"), std::system_error);
  EXPECT_EQ(read_file(scratch / "out/model.json"), "old");
}

}  // namespace
}  // namespace hearsay::internal::test
