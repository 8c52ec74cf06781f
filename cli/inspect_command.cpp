#include <fmt/format.h>

#include "cli/commands.h"
#include "data/data_file.h"
#include "data/limits.h"
#include "runtime/output/schema_file.h"

namespace hearsay::cli {
namespace {

Schema schema_of(const std::filesystem::path& path) {
  if (is_schema_file(path)) {
    return read_schema_file(path);
  }
  DataFile file = read_data_file(path, Labels::optional);
  const FeatureIndex first_index = file.first_line_with_index_zero ? 0 : 1;
  return describe(to_dataset(std::move(file), first_index), Task::classification);
}

}  // namespace

ExitCode inspect_command(const std::vector<std::string>& paths,
                         const std::optional<std::filesystem::path>& out) {
  std::optional<Schema> total;
  for (const std::string& path : paths) {
    const Schema schema = schema_of(path);
    fmt::print("{}: {} of {}, with {}\n", printable(path), counted(schema.rows, "row"),
               counted(schema.width, "feature"), counted(schema.classes.size(), "label"));
    total = total ? merge(*total, schema) : schema;
  }
  if (total && out) {
    if (!total->is_valid()) {
      total->classes.clear();
    }
    replace_file(absolute(*out), to_json(*total));
  }
  return ExitCode::finished;
}

}  // namespace hearsay::cli
