#include <deque>

#include <pybind11/numpy.h>

#include "bindings.h"

namespace hearsay::python {
namespace {

Feature to_feature(const py::handle& index, const py::handle& value) {
  try {
    return {index.cast<std::uint32_t>(), value.cast<float>()};
  } catch (const py::cast_error&) {
    throw InputError(py::str("a row by index needs an index from 0 and a number, not {!r}: {!r}")
                         .format(index, value)
                         .cast<std::string>());
  }
}

/// Calls use(row) without the GIL. The row is an array, a dict by index, or a dict by name.
template <class Use>
std::invoke_result_t<Use, const Row&> with_row(const py::object& given, Use use) {
  const auto unlocked_use = [&](const Row& row) {
    const py::gil_scoped_release unlocked;
    return use(row);
  };
  if (!py::isinstance<py::dict>(given)) {
    const py::array_t<double, py::array::c_style | py::array::forcecast> array(given);
    if (array.ndim() != 1) {
      throw InputError("a row must have one dimension");
    }
    return unlocked_use(std::span(array.data(), static_cast<std::size_t>(array.size())));
  }
  std::vector<Feature> features;
  std::vector<Field> fields;
  std::deque<std::string> texts;
  for (const auto& [key, value] : py::dict(given)) {
    if (!py::isinstance<py::str>(key)) {
      features.push_back(to_feature(key, value));
      continue;
    }
    const std::string& name = texts.emplace_back(py::str(key));
    if (py::isinstance<py::str>(value)) {
      fields.emplace_back(name, texts.emplace_back(py::str(value)));
    } else {
      fields.emplace_back(name, value.is_none() ? std::nan("") : value.template cast<double>());
    }
  }
  if (!features.empty() && !fields.empty()) {
    throw InputError("a row's keys must be all names or all indices");
  }
  return fields.empty() ? unlocked_use(features) : unlocked_use(fields);
}

/// A node's threads take the GIL to log, so it must not be held while they are joined.
struct DeleteWithoutGil {
  void operator()(Node* node) const {
    const py::gil_scoped_release unlocked;
    delete node;
  }
};
using NodeHolder = std::unique_ptr<Node, DeleteWithoutGil>;

NodeHolder start_node(NodeOptions options, const SettingPairs& settings) {
  options.settings = to_settings(settings);
  options.on_log = log_record;
  const py::gil_scoped_release unlocked;
  return NodeHolder(new Node(std::move(options)));
}

double predict_one(const Node& node, const py::object& given) {
  return with_row(given, [&](const Row& row) {
    const Model model = node.model();
    model.check(row);
    return model.predict(row).value;
  });
}

std::vector<double> probabilities_of_one(const Node& node, const py::object& given) {
  return with_row(given, [&](const Row& row) {
    const Model model = node.model();
    model.check(row);
    return model.probabilities(row);
  });
}

bool observe_one(Node& node, const py::object& given, double label, double weight, bool blocks) {
  return with_row(given, [&](const Row& row) {
    return node.observe_weighted(row, label, weight, blocks ? WhenFull::block : WhenFull::shed);
  });
}

py::dict statistics_of(const Node& node) {
  Statistics now;
  {
    const py::gil_scoped_release unlocked;
    now = node.statistics();
  }
  return py::dict("observed_rows"_a = now.observed_rows, "learned_rows"_a = now.learned_rows,
                  "shed_rows"_a = now.shed_rows, "exchanges"_a = now.exchanges,
                  "bytes_sent"_a = now.bytes_sent, "peers"_a = now.peers, "members"_a = now.members,
                  "progressive_loss"_a = now.progressive_loss,
                  "progressive_accuracy"_a = now.progressive_accuracy,
                  "recent_loss"_a = now.recent_loss, "has_resumed"_a = now.has_resumed);
}

/// Returns why the node had failed, if it had.
std::optional<std::string> stop_node(Node& node) {
  const NodeSummary summary = node.stop();
  const bool has_failed = summary.status == Status::failed || summary.status == Status::diverged;
  return has_failed ? std::optional(summary.cause) : std::nullopt;
}

}  // namespace

void bind_node(py::module_& module) {
  py::class_<NodeOptions>(module, "NodeOptions")
      .def(py::init())
      .def_readwrite("features", &NodeOptions::features)
      .def_readwrite("hashed_features", &NodeOptions::hashed_features)
      .def_readwrite("initial", &NodeOptions::initial)
      .def_readwrite("loss", &NodeOptions::loss)
      .def_readwrite("classes", &NodeOptions::classes)
      .def_readwrite("l2", &NodeOptions::l2)
      .def_readwrite("l1", &NodeOptions::l1)
      .def_readwrite("memory_rows", &NodeOptions::memory_rows)
      .def_readwrite("hosts", &NodeOptions::hosts)
      .def_readwrite("id", &NodeOptions::id)
      .def_readwrite("listen", &NodeOptions::listen)
      .def_readwrite("join", &NodeOptions::join)
      .def_readwrite("key_file", &NodeOptions::key_file)
      .def_readwrite("out", &NodeOptions::out)
      .def_readwrite("metrics", &NodeOptions::metrics);
  py::class_<Node, NodeHolder>(module, "Node")
      .def(py::init(&start_node))
      .def("predict", predict_one)
      .def("probabilities", probabilities_of_one)
      .def("observe", observe_one)
      .def("model", &Node::model)
      .def("statistics", statistics_of)
      .def("address", &Node::address)
      .def("flush", &Node::flush, WithoutGil())
      .def("checkpoint", &Node::checkpoint, WithoutGil())
      .def("stop", stop_node, WithoutGil());
}

}  // namespace hearsay::python
