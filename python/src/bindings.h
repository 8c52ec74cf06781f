#pragma once

#include <functional>
#include <memory>
#include <utility>

#include <hearsay/hearsay.h>
#include <pybind11/eigen.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

// What the parts of the extension module share.
namespace hearsay::python {

namespace py = pybind11;
using py::literals::operator""_a;  // NOLINT(misc-unused-using-decls): the sources use it.

/// For a function that touches no Python object once its arguments are converted.
using WithoutGil = py::call_guard<py::gil_scoped_release>;

/// A Python object that any thread may copy or drop. Using it needs the GIL.
using SharedObject = std::shared_ptr<py::object>;

inline SharedObject share(py::object object) {
  return {new py::object(std::move(object)), [](py::object* held) {
            const py::gil_scoped_acquire gil;
            delete held;
          }};
}

using SettingPairs = std::vector<std::pair<std::string, std::string>>;

inline std::vector<Setting> to_settings(const SettingPairs& pairs) {
  std::vector<Setting> settings;
  for (const auto& [key, value] : pairs) {
    settings.push_back({key, value});
  }
  return settings;
}

/// Passes a record to the logger "hearsay".
void log_record(const LogRecord& record);

/// These take what hearsay._views makes, which must outlive the result.
FeatureView to_feature_view(const py::handle& features);
DataView to_data_view(const py::handle& data);

/// `make` takes an Environment and returns a hearsay.Algorithm. If a handler raises, `on_error` is
/// called with that exception, on any thread.
Algorithm to_algorithm(const std::string& name, py::object make,
                       std::function<void(std::exception_ptr)> on_error);

/// `holds` takes a hearsay.Cluster.
Invariant to_invariant(std::string name, py::object holds, bool is_always);

py::dict to_dict(const NodeSummary& node);

void bind_algorithm(py::module_& module);
void bind_jobs(py::module_& module);
void bind_model(py::module_& module);
void bind_node(py::module_& module);

}  // namespace hearsay::python
