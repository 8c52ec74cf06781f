#include "data/readers/csv.h"

#include <fmt/format.h>

#include "data/guess/dialect.h"
#include "data/guess/layout.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

Records read_records(InputFile& input, const ReadOptions& options, Reading& reading) {
  Records records = split_in_best_dialect(input, options, reading);
  const Records::QuoteFaults faults = records.quote_faults();
  if (faults.unclosed_line > 0) {
    throw InputError(fmt::format("{}:{}: a quote is opened and not closed", input.path().string(),
                                 faults.unclosed_line));
  }
  if (faults.enclosed_rows_line > 0) {
    reading.warn(fmt::format(
        "the quoted cell that starts on line {} has lines that look like rows; if they are rows, "
        "remove the stray quotes or set data.escape = \"none\"",
        faults.enclosed_rows_line));
  }
  return records;
}

}  // namespace

std::optional<DataTable> read_csv(InputFile& input, const ReadOptions& options, Reading& reading) {
  Records records = read_records(input, options, reading);
  if (records.size() == 0) {
    return std::nullopt;
  }
  return find_table(input.path(), std::move(records), options, reading);
}

void append_csv(InputFile& input, const ReadOptions& options, DataTable& table, Reading& reading) {
  // The first part's names tell this part's header from a row, however few rows it has.
  Encoding named{.has_header = table.has_header(), .rules = table.rules()};
  for (const std::string& name : table.names()) {
    named.columns.push_back({name});
  }
  ReadOptions like_first = options;
  like_first.like = SharedEncoding(std::move(named));
  if (!table.has_header()) {
    like_first.table.header = false;
  }
  Reading own;
  if (const std::optional<DataTable> part = read_csv(input, like_first, own)) {
    table.append(*part);
    if (part->delimiter() != table.delimiter()) {
      own.warn(
          "this part has another delimiter than the first, but a number such as 1,234 is read "
          "alike in all parts");
    }
  }
  for (const std::string& warning : own.warnings) {
    reading.warn(fmt::format("{}: {}", input.path().filename().string(), warning));
  }
}

}  // namespace hearsay::internal
