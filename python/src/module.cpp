#include <array>
#include <system_error>

#include "bindings.h"

namespace hearsay::python {

void log_record(const LogRecord& record) {
  constexpr std::array methods{"debug", "info", "warning", "error"};
  const py::gil_scoped_acquire gil;
  // A file's name or a cell may not be valid UTF-8.
  const py::object text = py::bytes(record.text).attr("decode")("errors"_a = "replace");
  const py::object logger = py::module_::import("logging").attr("getLogger")("hearsay");
  logger.attr(methods.at(static_cast<std::size_t>(record.level)))("%s", text);
}

}  // namespace hearsay::python

PYBIND11_MODULE(_core, module) {
  using namespace hearsay::python;
  py::register_exception<hearsay::InputError>(module, "InputError", PyExc_ValueError);
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      std::rethrow_exception(std::move(thrown));
    } catch (const std::system_error& error) {
      PyErr_SetObject(PyExc_OSError, py::make_tuple(error.code().value(), error.what()).ptr());
    }
  });
  module.def("version", hearsay::version);
  bind_model(module);
  bind_algorithm(module);
  bind_jobs(module);
  bind_node(module);
}
