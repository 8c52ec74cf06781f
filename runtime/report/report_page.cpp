#include "runtime/report/report_page.h"

#include <string_view>

#include <fmt/ranges.h>
#include <hearsay_report_template.h>

#include "runtime/formats/json_file.h"

namespace hearsay::internal {
namespace {

/// Escapes <, > and &, so that a browser cannot parse the JSON as markup. In JSON these characters
/// occur only inside strings, where \u escapes are valid.
std::string without_markup(std::string_view json) {
  std::string safe;
  for (const char character : json) {
    if (character == '<' || character == '>' || character == '&') {
      safe += fmt::format("\\u{:04x}", static_cast<int>(character));
    } else {
      safe += character;
    }
  }
  return safe;
}

}  // namespace

std::string report_page(const std::vector<ReportedRun>& runs) {
  std::vector<std::string> entries;
  entries.reserve(runs.size());
  for (const ReportedRun& run : runs) {
    const std::string name = Json(run.name).dump(-1, ' ', false, Json::error_handler_t::replace);
    entries.push_back(fmt::format(R"({{"name": {}, "report": {}}})", name, run.report));
  }
  constexpr std::string_view place = "RUNS_GO_HERE";
  std::string page(report_template);
  return page.replace(page.find(place), place.size(),
                      without_markup(fmt::format("[{}]", fmt::join(entries, ","))));
}

}  // namespace hearsay::internal
