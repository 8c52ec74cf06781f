#include "bindings.h"

namespace hearsay::python {
namespace {

py::tuple predict_features(const Model& model, const py::object& features) {
  const FeatureView view = to_feature_view(features);
  BatchPrediction batch;
  {
    const py::gil_scoped_release unlocked;
    batch = model.predict_batch(view);
  }
  return py::make_tuple(std::move(batch.values), std::move(batch.scores),
                        std::move(batch.probabilities), batch.warnings);
}

}  // namespace

void bind_model(py::module_& module) {
  py::enum_<Loss>(module, "Loss")
      .value("logistic", Loss::logistic)
      .value("squared", Loss::squared)
      .value("absolute", Loss::absolute)
      .value("hinge", Loss::hinge)
      .value("distance", Loss::distance)
      .value("custom", Loss::custom)
      .value("poisson", Loss::poisson)
      .value("gamma", Loss::gamma)
      .value("tweedie", Loss::tweedie);
  py::class_<Model>(module, "Model")
      .def_static("load", &Model::load, WithoutGil())
      .def_static("from_json", &Model::from_json, WithoutGil())
      .def("save", &Model::save, WithoutGil())
      .def("to_json", &Model::to_json, WithoutGil())
      .def("predict", predict_features)
      .def("loss", &Model::loss)
      .def("classes", &Model::classes)
      .def("numeric_classes", &Model::numeric_classes)
      .def("columns", &Model::columns)
      .def("hashes_names", &Model::hashes_names)
      .def("feature_names", &Model::feature_names)
      .def("weights", &Model::precise_weights)
      .def("intercepts", &Model::precise_intercepts)
      .def("standard_errors", &Model::standard_errors);
}

}  // namespace hearsay::python
