#include <gmock/gmock.h>

#include "data/data_file.h"
#include "data/readers/data_file_reader.h"
#include "tests/support/files.h"
#include "tests/support/synthetic.h"

namespace hearsay::internal::test {
namespace {

using namespace std::string_literals;
using testing::ElementsAre;
using testing::HasSubstr;

class Readers : public testing::Test {
 protected:
  Dataset read(std::string_view text, Labels labels = Labels::required) {
    return to_dataset(read_data_file(scratch.write("rows", text), {labels}), 1);
  }

  std::string refusal_of(std::string_view text, Labels labels = Labels::required) {
    return refusal([&] { read(text, labels); });
  }

  std::string idx_refusal(const std::string& images, const std::string& labels) {
    scratch.write("t-labels-idx1-ubyte", labels);
    const auto path = scratch.write("t-images-idx3-ubyte", images);
    return refusal([&] { read_data_file(path, {Labels::required}); });
  }

  Scratch scratch;
  const std::string two_images = "\0\0\x08\x03\0\0\0\x02\0\0\0\x01\0\0\0\x02\x00\xFF\x33\x00"s;
  const std::string two_labels = "\0\0\x08\x01\0\0\0\x02\x07\x03"s;
};

TEST_F(Readers, LibsvmGivesLabelsAndValues) {
  const Dataset data = read("+1 1:0.5 3:-2e1\n-1 2:4\n");
  EXPECT_THAT(data.labels, ElementsAre(1, -1));
  EXPECT_EQ(data.width(), 3);
  EXPECT_THAT(dense_row(data.rows, 0, 3), ElementsAre(0.5, 0, -20));
  EXPECT_THAT(dense_row(data.rows, 1, 3), ElementsAre(0, 4, 0));
}

TEST_F(Readers, LibsvmTakesTheFormsThatToolsWrite) {
  const Dataset data =
      read("\xEF\xBB\xBF# note\r\n1.0 qid:3\t2:1 1:+7 # why \r\n\r\n  \n2\n3 2:1 ");
  EXPECT_THAT(data.labels, ElementsAre(1, 2, 3));
  EXPECT_THAT(dense_row(data.rows, 0, 2), ElementsAre(7, 1));
  EXPECT_THAT(dense_row(data.rows, 1, 2), ElementsAre(0, 0));
  EXPECT_THAT(dense_row(data.rows, 2, 2), ElementsAre(0, 1));
}

TEST_F(Readers, LibsvmMayHaveBareCrsOrBeUtf16) {
  EXPECT_THAT(read("1 1:1 # a\r0 1:2\r").labels, ElementsAre(1, 0));
  EXPECT_THAT(read("\xFF\xFE"
                   "7\0 \0"
                   "1\0:\0"
                   "2\0"s)
                  .labels,
              ElementsAre(7));
}

TEST_F(Readers, LibsvmErrorsNameLineColumnAndCause) {
  EXPECT_THAT(refusal_of("1 1:1\n1 1:x\n"), HasSubstr("rows:2:5: the value 'x' is not a number"));
  EXPECT_THAT(refusal_of("cat 1:1"), HasSubstr("rows:1:1: the label 'cat' is not a number"));
  EXPECT_THAT(refusal_of("1 1:nan"), HasSubstr("rows:1:5: the value 'nan' is not a finite"));
  EXPECT_THAT(refusal_of("inf 1:1"), HasSubstr("the label 'inf' is not a finite"));
  EXPECT_THAT(refusal_of("1 1:1e39"), HasSubstr("not a finite 32-bit number"));
  EXPECT_THAT(refusal_of("1 1:1 7"), HasSubstr("rows:1:7: expected index:value, found '7'"));
  EXPECT_THAT(refusal_of("1 -1:1"), HasSubstr("expected index:value"));
  EXPECT_THAT(refusal_of("1 1:"), HasSubstr("the value '' is not a number"));
  EXPECT_THAT(refusal_of("1 2:1 1:1 2:3"), HasSubstr("rows:1:11: feature index 2 appears twice"));
  EXPECT_THAT(refusal_of("1,2 1:1"), HasSubstr("multi-label"));
  EXPECT_THAT(refusal_of("1 1:1\n2:1"), HasSubstr("rows:2:1: the row has no label"));
  EXPECT_THAT(refusal_of("# only this\n"), HasSubstr("the file has no rows"));
  EXPECT_THAT(refusal_of("\x1b[2J 1:1"), HasSubstr("'\\x1b[2J'"));
}

TEST_F(Readers, AnIndexPastTheLimitIsRefused) {
  EXPECT_EQ(read("1 16777216:1").width(), 16777216);
  EXPECT_THAT(refusal_of("1 16777217:1"), HasSubstr("past the limit of 16777216"));
  EXPECT_THAT(refusal_of("1 99999999999999999999999:1"), HasSubstr("past the limit"));
}

TEST_F(Readers, RowsToScoreHaveLabelsOnAllOrNone) {
  const Dataset data = read("1:2\n2:3\n", Labels::optional);
  EXPECT_EQ(data.size(), 2);
  EXPECT_TRUE(data.labels.empty());
  EXPECT_THAT(refusal_of("1:2\n1 2:3\n", Labels::optional), HasSubstr("rows:2:1: the row has a"));
}

TEST_F(Readers, IndexZeroIsKeptOrRefusedAsTheCallerSays) {
  const auto path = scratch.write("rows", "1 1:5\n1 0:2\n");
  const Dataset data = to_dataset(read_data_file(path, {Labels::required}), 0);
  EXPECT_THAT(dense_row(data.rows, 0, 2), ElementsAre(0, 5));
  EXPECT_THAT(refusal_of("1 1:5\n1 0:2\n"), HasSubstr("rows:2: feature index 0"));
}

TEST_F(Readers, GzipIsDetectedByContentAndLinesMaySpanBuffers) {
  const Dataset written = make_data({.rows = 20000});
  const auto path = scratch.write_gzip("rows.txt", to_libsvm(written));
  const Dataset data = to_dataset(read_data_file(path, {Labels::required}), 1);
  EXPECT_EQ(data.labels, written.labels);
  EXPECT_EQ(std::get<SparseRows>(data.rows).values, std::get<SparseRows>(written.rows).values);
}

TEST_F(Readers, DamagedGzipIsRefused) {
  std::string bytes = read_file(scratch.write_gzip("whole", to_libsvm(make_data({}))));
  EXPECT_THAT(refusal_of(bytes.substr(0, bytes.size() / 2)), HasSubstr("cut short"));
  EXPECT_EQ(read(bytes + bytes).size(), 800);
  EXPECT_THAT(refusal_of(bytes + "1 1:1\n"), HasSubstr("followed by something else"));
  bytes[bytes.size() - 6] ^= 1;  // In the checksum.
  EXPECT_THAT(refusal_of(bytes), HasSubstr("damaged"));
}

TEST_F(Readers, ErrorsNameWhatCannotBeRead) {
  EXPECT_THAT(refusal([&] { read_data_file(scratch / "absent", {Labels::required}); }),
              HasSubstr("absent: cannot open: No such file"));
  EXPECT_THAT(refusal([&] { read_data_file(scratch / ".", {Labels::required}); }),
              HasSubstr("the folder has no files"));
}

TEST_F(Readers, IdxFindsItsLabelsZippedOrNotAndScalesBytes) {
  scratch.write_gzip("t-labels-idx1-ubyte.gz", two_labels);
  const auto path = scratch.write("t-images-idx3-ubyte", two_images);
  const Dataset data = to_dataset(read_data_file(path, {Labels::required}), 1);
  EXPECT_THAT(data.labels, ElementsAre(7, 3));
  EXPECT_THAT(dense_row(data.rows, 0, 2), ElementsAre(0, testing::FloatEq(1)));
  EXPECT_THAT(dense_row(data.rows, 1, 2), ElementsAre(testing::FloatEq(0.2F), 0));
}

TEST_F(Readers, IdxWithoutLabelsCanOnlyBeScored) {
  const auto path = scratch.write("t-images-idx3-ubyte", two_images);
  EXPECT_EQ(read_data_file(path, {Labels::optional}).as_written.size(), 2);
  EXPECT_THAT(refusal([&] { read_data_file(path, {Labels::required}); }),
              HasSubstr("t-labels-idx1-ubyte"));
}

TEST_F(Readers, IdxErrorsNameTheCause) {
  EXPECT_THAT(idx_refusal(two_images.substr(0, 19), two_labels), HasSubstr("ends in row 2"));
  EXPECT_THAT(idx_refusal(two_images + "x", two_labels), HasSubstr("goes on past the 2 rows"));
  EXPECT_THAT(idx_refusal(two_images.substr(0, 9), two_labels), HasSubstr("header is cut short"));
  EXPECT_THAT(idx_refusal(two_images, "\0\0\x08\x01\0\0\0\x01\x07"s),
              HasSubstr("1 labels for 2 images"));
  EXPECT_THAT(idx_refusal(two_labels, two_labels), HasSubstr("give the images file"));
  EXPECT_THAT(idx_refusal("\0\0\x0D\x02"s, two_labels), HasSubstr("value type 0x0d"));
  EXPECT_THAT(idx_refusal("\0\0\x08\x02\x7F\xFF\xFF\xFF\0\xFF\xFF\xFF"s, two_labels),
              HasSubstr("ends in row 1"));
}

}  // namespace
}  // namespace hearsay::internal::test
