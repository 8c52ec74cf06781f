#pragma once

#include <string>
#include <vector>

namespace hearsay::internal {

struct ReportedRun {
  std::string name;    ///< Distinguishes this run from the others on the page.
  std::string report;  ///< The text of its report.json.
};

/// Returns a self-contained HTML page. The runs are embedded in it as JSON, and page.js draws them.
std::string report_page(const std::vector<ReportedRun>& runs);

}  // namespace hearsay::internal
