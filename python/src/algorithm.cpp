#include <array>

#include "bindings.h"

namespace hearsay::python {
namespace {

/// Any Python object, pickled.
struct Object {
  std::string pickled;

  void serialize(auto& archive) { archive(pickled); }
};
using ObjectOutbox = Outbox<std::variant<Object>>;

std::string pickled(const py::handle& object) {
  return py::module_::import("pickle").attr("dumps")(object).cast<std::string>();
}

py::object unpickled(const std::string& bytes) {
  return py::module_::import("pickle").attr("loads")(py::bytes(bytes));
}

/// What an algorithm sees of its node. Python may keep it for longer than the node lives.
class NodeHandle {
 public:
  explicit NodeHandle(methods::Environment& node) : node_(&node) {}

  [[nodiscard]] methods::Environment& node() const {
    return node_ != nullptr ? *node_ : throw std::runtime_error("this node has ended");
  }
  void detach() { node_ = nullptr; }

  void set_outbox(ObjectOutbox* outbox) { outbox_ = outbox; }
  void send(NodeId to, const py::object& message) const {
    if (outbox_ == nullptr) {
      throw std::runtime_error("only take_turn() and the on_...() handlers may send");
    }
    outbox_->send(to, Object{pickled(message)});
  }

 private:
  methods::Environment* node_;
  ObjectOutbox* outbox_ = nullptr;
};

using OnError = std::function<void(std::exception_ptr)>;

/// A method whose handlers are those of a hearsay.Algorithm.
class PythonMethod {
 public:
  using Message = std::variant<Object>;

  PythonMethod(methods::Environment& node, const SharedObject& make, OnError on_error)
      : on_error_(std::move(on_error)), handle_(std::make_shared<NodeHandle>(node)) {
    try {
      call(nullptr, [&] { instance_ = share((*make)(handle_)); });
    } catch (...) {
      handle_->detach();
      throw;
    }
  }
  PythonMethod(const PythonMethod&) = delete;
  PythonMethod& operator=(const PythonMethod&) = delete;
  ~PythonMethod() { handle_->detach(); }

  void take_turn(ObjectOutbox& outbox) {
    call(&outbox, [&] { instance().attr("take_turn")(); });
  }
  void on(NodeId from, const Object& message, ObjectOutbox& outbox) {
    call(&outbox, [&] { instance().attr("on_message")(from, unpickled(message.pickled)); });
  }
  void on_timer(int timer, ObjectOutbox& outbox) {
    call(&outbox, [&] { instance().attr("on_timer")(timer); });
  }
  void on_peer(NodeId peer, PeerNews news, ObjectOutbox& outbox) {
    constexpr std::array names{"away", "here", "restarted"};
    call(&outbox,
         [&] { instance().attr("on_peer")(peer, names.at(static_cast<std::size_t>(news))); });
  }
  void on_resume(ObjectOutbox& outbox) {
    call(&outbox, [&] { instance().attr("on_resume")(); });
  }

  [[nodiscard]] methods::MethodState state() const {
    methods::MethodState state;
    call(nullptr, [&] {
      const py::tuple names = py::make_tuple("ready", "waiting", "done", "job_done");
      const py::object activity = instance().attr("activity")();
      if (!names.contains(activity)) {
        throw py::value_error(
            py::str("activity() gave {!r}, not one of {}").format(activity, names));
      }
      state.activity = static_cast<methods::Activity>(names.attr("index")(activity).cast<int>());
    });
    return state;
  }

  [[nodiscard]] std::optional<methods::Matrix> answer() const {
    std::optional<methods::Matrix> point;
    call(nullptr, [&] {
      if (const py::object given = instance().attr("answer")(); !given.is_none()) {
        point = py::module_::import("numpy").attr("atleast_2d")(given).cast<methods::Matrix>();
      }
    });
    return point;
  }

  [[nodiscard]] methods::MethodStats stats() const {
    methods::MethodStats stats;
    call(nullptr,
         [&] { stats.metrics = instance().attr("metrics")().cast<decltype(stats.metrics)>(); });
    return stats;
  }

  /// An archive that reads shows itself by changing the bytes.
  void serialize(auto& archive) {
    std::string own;
    call(nullptr, [&] { own = pickled(instance().attr("save")()); });
    std::string stored = own;
    archive(stored);
    if (stored != own) {
      call(nullptr, [&] { instance().attr("load")(unpickled(stored)); });
    }
  }

  [[nodiscard]] const py::object& instance() const { return *instance_; }

 private:
  void call(ObjectOutbox* outbox, const std::function<void()>& handler) const {
    const py::gil_scoped_acquire gil;
    handle_->set_outbox(outbox);
    try {
      handler();
    } catch (const std::exception& error) {
      handle_->set_outbox(nullptr);
      // The node's cause is the first line. The rest is a traceback.
      const std::string cause = error.what();
      on_error_(std::current_exception());
      throw std::runtime_error(cause.substr(0, cause.find('\n')));
    }
    handle_->set_outbox(nullptr);
  }

  OnError on_error_;
  std::shared_ptr<NodeHandle> handle_;
  SharedObject instance_;
};

py::tuple gradient_at(const NodeHandle& handle, const methods::Matrix& point,
                      std::optional<std::size_t> batch) {
  methods::Matrix gradient;
  const methods::LossSum sum =
      handle.node().take_gradient(point, batch.value_or(methods::full_batch), gradient);
  return py::make_tuple(std::move(gradient),
                        sum.loss / std::max(1.0, static_cast<double>(sum.rows)));
}

methods::Matrix descended(const NodeHandle& handle, methods::Matrix point,
                          const methods::Matrix& gradient, double step) {
  handle.node().descend(gradient, step, point);
  return point;
}

std::map<NodeId, double> mixing_weights_of(const NodeHandle& handle) {
  const methods::Group& group = handle.node().group();
  std::map<NodeId, double> weights;
  for (std::size_t at = 0; at < group.neighbours.size(); ++at) {
    weights[group.neighbours[at]] = group.row[at].weight;
  }
  return weights;
}

/// Makes a member of Environment one of NodeHandle.
template <class Result, class Base, class... Arguments>
auto of_node(Result (Base::*member)(Arguments...)) {
  return [member](const NodeHandle& handle, Arguments... arguments) {
    return (handle.node().*member)(arguments...);
  };
}

template <class Result, class Base>
auto of_node(Result (Base::*member)() const) {
  return [member](const NodeHandle& handle) { return (handle.node().*member)(); };
}

}  // namespace

Algorithm to_algorithm(const std::string& name, py::object make, OnError on_error) {
  return make_algorithm<PythonMethod>(name, share(std::move(make)), std::move(on_error));
}

Invariant to_invariant(std::string name, py::object holds, bool is_always) {
  const auto check = [function = share(std::move(holds))](const Cluster& cluster) {
    const py::gil_scoped_acquire gil;
    const auto algorithm_of = [&](NodeId node) {
      const auto* method = cluster.state<PythonMethod>(node);
      return method != nullptr ? method->instance() : py::none();
    };
    const auto model_of = [&](NodeId node) { return cluster.model(node); };
    return (*function)(cluster.nodes(), cluster.seconds(), py::cpp_function(algorithm_of),
                       py::cpp_function(model_of))
        .cast<bool>();
  };
  return {std::move(name), check, is_always ? Invariant::When::always : Invariant::When::at_end};
}

void bind_algorithm(py::module_& module) {
  using methods::Environment;
  const auto neighbours_of = [](const NodeHandle& handle) {
    const std::span<const NodeId> neighbours = handle.node().neighbours();
    return std::vector(neighbours.begin(), neighbours.end());
  };
  py::class_<NodeHandle, std::shared_ptr<NodeHandle>>(module, "Environment")
      .def_property_readonly("id", of_node(&Environment::id))
      .def_property_readonly("nodes", of_node(&Environment::nodes))
      .def_property_readonly("neighbours", neighbours_of)
      .def_property_readonly("mixing_weights", mixing_weights_of)
      .def_property_readonly("rows", of_node(&Environment::rows))
      .def_property_readonly("total_rows", of_node(&Environment::total_rows))
      .def_property_readonly("now", of_node(&Environment::now))
      .def("start", of_node(&Environment::start))
      .def("gradient", gradient_at, "point"_a, "batch"_a = py::none())
      .def("descend", descended, "point"_a, "gradient"_a, "step"_a)
      .def("send", &NodeHandle::send, "to"_a, "message"_a)
      .def("set_timer", of_node(&Environment::set_timer), "timer"_a, "seconds"_a)
      .def("cancel_timer", of_node(&Environment::cancel_timer), "timer"_a)
      .def("random_below", of_node(&Environment::random_below), "bound"_a);
}

}  // namespace hearsay::python
