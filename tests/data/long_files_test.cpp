#include <fmt/format.h>
#include <gmock/gmock.h>

#include "data/data_file.h"
#include "data/readers/data_file_reader.h"
#include "tests/support/files.h"
#include "tests/support/synthetic.h"

// Tests of LIBSVM files that are long enough to be parsed in blocks on several threads.
namespace hearsay::internal::test {
namespace {

using testing::HasSubstr;

class LongFile : public testing::Test {
 protected:
  static constexpr int rows = 30000;

  /// The lines are padded with comments, so that all the rows take about 7 MB.
  static std::string lines(bool has_labels, int first = 0, int end = rows) {
    std::string text;
    for (int row = first; row < end; ++row) {
      text += fmt::format("{}{}:{} 9:1 #{:200}\n", has_labels ? fmt::format("{} ", row % 3) : "",
                          1 + row % 8, row, "");
    }
    return text;
  }

  DataFile read(const std::string& text) {
    return read_data_file(scratch.write("rows", text), {Labels::optional});
  }

  Scratch scratch;
};

TEST_F(LongFile, KeepsEveryRowInOrder) {
  const Dataset data = to_dataset(read(lines(true) + "+7 12:1"), 1);
  ASSERT_EQ(data.size(), rows + 1);
  EXPECT_EQ(data.width(), 12);
  EXPECT_EQ(data.encoding->label_text(7), "+7");
  for (std::size_t row = 0; row < rows; ++row) {
    ASSERT_EQ(data.labels[row], row % 3);
    ASSERT_EQ(dense_row(data.rows, row, 12)[row % 8], row);
  }
}

TEST_F(LongFile, NamesTheFirstLineAtFault) {
  const std::string text = lines(true, 0, 20000) + "1 2:x\n" + lines(true, 0, 9000) + "1 y\n";
  EXPECT_THAT(refusal([&] { read(text); }), HasSubstr(":20001:5: the value 'x' is not a number"));
  EXPECT_EQ(read(lines(true) + "1 0:1\n" + lines(true) + "1 0:1\n").first_line_with_index_zero,
            rows + 1);
}

TEST_F(LongFile, RefusesLabelsThatStartOrStopBetweenBlocks) {
  const std::string gap = std::string(std::size_t{3} << 20U, '#') + '\n';
  EXPECT_THAT(refusal([&] { read(lines(true, 0, 9) + gap + lines(false)); }),
              HasSubstr(":11:1: the row has no label"));
  EXPECT_THAT(refusal([&] { read(lines(false, 0, 9) + gap + lines(true)); }),
              HasSubstr(":11:1: the row has a label, but the rows before it have none"));
}

}  // namespace
}  // namespace hearsay::internal::test
