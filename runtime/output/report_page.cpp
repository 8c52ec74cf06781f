#include "runtime/output/report_page.h"

#include <algorithm>
#include <string_view>

#include <fmt/format.h>

namespace hearsay::internal {
namespace {

constexpr std::string_view page = R"(<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><title>Hearsay run</title>
<style>
body {{ font: 15px/1.5 system-ui, sans-serif; color: #222; max-width: 720px; margin: 2em auto }}
td, th {{ padding: 0 1.5em 0 0; text-align: left }}
svg text {{ font-size: 12px; fill: #555 }}
pre {{ background: #f4f4f4; padding: 1em; overflow: auto }}
</style>
<h1>Hearsay run: {status}</h1>
<p>{result}</p>
<h2>Loss on each node's own rows</h2>
{chart}
<h2>Nodes</h2>
<table><tr><th>Node<th>Rows seen<th>Messages<th>MB sent<th>Result
{nodes}</table>
<h2>Job</h2>
<pre>{job}</pre>
</html>
)";

std::string escape(std::string_view text) {
  std::string safe;
  for (const char letter : text) {
    const bool special = std::string_view("&<>\"'").find(letter) != std::string_view::npos;
    safe += special ? fmt::format("&#{};", static_cast<int>(letter)) : std::string(1, letter);
  }
  return safe;
}

std::string chart(const std::vector<LossCurve>& curves) {
  constexpr double left = 60;
  constexpr double width = 640;
  constexpr double bottom = 250;
  constexpr double height = 240;
  LossCurve::Point most{1e-3, 1e-30};
  for (const LossCurve& curve : curves) {
    for (const LossCurve::Point& point : curve.points()) {
      most = {std::max(most.seconds, point.seconds), std::max(most.loss, point.loss)};
    }
  }
  std::string svg = R"(<svg viewBox="0 0 720 275" role="img" aria-label="Loss against time">)";
  for (const double part : {0.0, 0.25, 0.5, 0.75, 1.0}) {
    svg += fmt::format(
        R"(<path d="M{0} {1}h{2}" stroke="#ddd"/><text x="{3}" y="{4}" text-anchor="end">{5:.3g})"
        R"(</text><text x="{6}" y="270" text-anchor="middle">{7:.3g} s</text>)",
        left, bottom - part * height, width, left - 6, bottom - part * height + 4, part * most.loss,
        left + part * width, part * most.seconds);
  }
  for (std::size_t node = 0; node < curves.size(); ++node) {
    if (curves[node].points().empty()) {
      continue;
    }
    std::string points;
    for (const LossCurve::Point& point : curves[node].points()) {
      points += fmt::format("{:.1f},{:.1f} ", left + width * point.seconds / most.seconds,
                            bottom - height * point.loss / most.loss);
    }
    svg += fmt::format(R"x(<path d="M{}h0" fill="none" stroke="hsl({} 60% 45%)" )x"
                       R"(stroke-width="2" stroke-linecap="round"><title>node {}</title></path>)",
                       points, 360 * node / curves.size(), node);
  }
  return svg + "</svg>";
}

std::string node_rows(const Summary& summary) {
  std::string rows;
  for (NodeId id = 0; const NodeSummary& node : summary.nodes) {
    if (id == most_nodes_in_report) {
      return rows + fmt::format("<tr><td colspan=5>and {} more in summary.json\n",
                                summary.nodes.size() - id);
    }
    const std::string result =
        !node.why_lost.empty()
            ? fmt::format("lost at {:.2f} s: {}", node.progress.seconds, node.why_lost)
        : node.test ? "test " + describe(*node.test)
                    : "";
    rows += fmt::format("<tr><td>{}<td>{}<td>{}<td>{:.1f}<td>{}\n", id++, node.progress.work.rows,
                        node.progress.sent.messages,
                        static_cast<double>(node.progress.sent.bytes) / 1e6, escape(result));
  }
  return rows;
}

std::string result(const Summary& summary) {
  if (!summary.model) {
    return "No model: " + summary.cause + ".";
  }
  return fmt::format("Objective {:.6g} after {:.2f} s{}.", summary.objective, summary.train_seconds,
                     summary.test ? "; test " + describe(*summary.test) : "");
}

}  // namespace

void LossCurve::add(const NodeProgress& progress) {
  constexpr std::size_t most_points = 256;
  if (!progress.loss || offered_++ % keep_every_ != 0) {
    return;
  }
  if (points_.size() == most_points) {
    for (std::size_t kept = 0; kept < most_points / 2; ++kept) {
      points_[kept] = points_[2 * kept];
    }
    points_.resize(most_points / 2);
    keep_every_ *= 2;
  }
  points_.push_back({progress.seconds, *progress.loss});
}

std::string report_page(const Summary& summary, const Job& job,
                        const std::vector<LossCurve>& curves) {
  return fmt::format(page, fmt::arg("status", name_of(summary.status)),
                     fmt::arg("result", escape(result(summary))), fmt::arg("chart", chart(curves)),
                     fmt::arg("nodes", node_rows(summary)), fmt::arg("job", escape(to_toml(job))));
}

}  // namespace hearsay::internal
