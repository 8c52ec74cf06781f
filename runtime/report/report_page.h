#pragma once

#include <string>
#include <vector>

namespace hearsay::internal {

struct ReportedRun {
  std::string name;    ///< To tell it from the others.
  std::string report;  ///< The text of its report.json.
};

/// One page that needs nothing else. page.js draws it from the runs, which it holds as data.
std::string report_page(const std::vector<ReportedRun>& runs);

}  // namespace hearsay::internal
