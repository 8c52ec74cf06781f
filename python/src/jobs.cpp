#include <array>
#include <mutex>

#include "bindings.h"

namespace hearsay::python {
namespace {

const char* status_name(Status status) {
  constexpr std::array names{"finished", "interrupted", "stalled", "diverged", "failed"};
  return names.at(static_cast<std::size_t>(status));
}

/// One job, which one thread runs and another may stop.
class Run {
 public:
  Run(std::filesystem::path file, const SettingPairs& settings, py::object data,
      std::filesystem::path out)
      : data_(std::move(data)), job_{std::move(file), to_settings(settings)} {
    if (!data_.is_none()) {
      job_.data = to_data_view(data_);
    }
    options_ = {.out = std::move(out), .stop = stop_.get_token(), .on_log = log_record};
  }

  /// Under chaos, a handler's exception is a failure to shrink. Otherwise it ends the run.
  void set_algorithm(const std::string& name, py::object make, bool stops_on_error) {
    job_.algorithm = to_algorithm(name, std::move(make), [=, this](std::exception_ptr error) {
      if (stops_on_error) {
        std::call_once(has_failed_, [&] { error_ = std::move(error); });
        stop();
      }
    });
  }

  void stop() { stop_.request_stop(); }

  py::dict run_all(bool is_simulated, bool resumes, bool returns_report) {
    options_.resume = resumes;
    options_.returns_report = returns_report;
    const Summary summary =
        without_gil([&] { return (is_simulated ? simulate : train)(job_, options_); });
    py::list models;
    for (const NodeSummary& node : summary.nodes) {
      models.append(node.model);
    }
    return py::dict("json"_a = summary.json, "model"_a = summary.model, "node_models"_a = models,
                    "text"_a = summary.report, "doubts"_a = summary.doubts,
                    "report_json"_a = summary.report_json, "report_html"_a = summary.report_html);
  }

  /// With no id, it founds or joins an open cluster.
  py::dict run_one(std::optional<NodeId> id) {
    return to_dict(without_gil([&] {
      return id ? run_nodes(job_, *id, *id, options_).front() : run_node(job_, options_);
    }));
  }

  py::dict run_chaos(std::uint64_t seeds, std::uint64_t first_seed, std::vector<std::string> kinds,
                     bool loses_nodes,
                     const std::vector<std::tuple<std::string, py::object, bool>>& invariants) {
    // Python code runs on one thread at a time, so more would only wait for each other.
    ChaosOptions options{.seeds = seeds,
                         .first_seed = first_seed,
                         .kinds = std::move(kinds),
                         .loses_nodes = loses_nodes,
                         .out = options_.out,
                         .threads = job_.algorithm || !invariants.empty() ? 1U : 0U,
                         .stop = options_.stop};
    for (const auto& [name, holds, is_always] : invariants) {
      options.invariants.push_back(to_invariant(name, holds, is_always));
    }
    const ChaosResult result = without_gil([&] { return chaos(job_, options); });
    py::object failure = py::none();
    if (const auto& found = result.failure) {
      failure = py::dict("seed"_a = found->seed, "cause"_a = found->cause,
                         "faults"_a = found->faults, "nodes"_a = found->nodes,
                         "seconds"_a = found->seconds, "directory"_a = found->directory);
    }
    return py::dict("passed"_a = result.passed, "seeds_passed"_a = result.seeds_passed,
                    "crashes"_a = result.crashes, "failure"_a = failure, "text"_a = result.report);
  }

 private:
  template <class Work>
  std::invoke_result_t<Work> without_gil(Work work) {
    const py::gil_scoped_release unlocked;
    auto result = work();
    if (error_) {
      std::rethrow_exception(std::exchange(error_, nullptr));
    }
    return result;
  }

  py::object data_;  ///< It owns what `job_` views.
  Job job_;
  RunOptions options_;
  std::stop_source stop_;
  std::once_flag has_failed_;
  std::exception_ptr error_;
};

}  // namespace

py::dict to_dict(const NodeSummary& node) {
  return py::dict("id"_a = node.id, "status"_a = status_name(node.status), "cause"_a = node.cause,
                  "model"_a = node.job_model ? node.job_model : node.model,
                  "converged"_a = node.converged, "gap_bound"_a = node.gap_bound,
                  "gap_estimate"_a = node.gap_estimate, "objective"_a = node.objective,
                  "objective_rows"_a = node.objective_rows, "lost_nodes"_a = node.lost_nodes,
                  "doubts"_a = node.doubts);
}

void bind_jobs(py::module_& module) {
  py::class_<Run>(module, "Run")
      .def(
          py::init<std::filesystem::path, const SettingPairs&, py::object, std::filesystem::path>())
      .def("set_algorithm", &Run::set_algorithm)
      .def("stop", &Run::stop, WithoutGil())
      .def("run_all", &Run::run_all)
      .def("run_one", &Run::run_one)
      .def("run_chaos", &Run::run_chaos);
}

}  // namespace hearsay::python
