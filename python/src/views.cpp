#include <pybind11/numpy.h>

#include "bindings.h"

namespace hearsay::python {
namespace {

template <class Item>
bool holds_items_of(const py::handle& array) {
  return py::isinstance<py::array_t<Item, py::array::c_style>>(array) ||
         py::isinstance<py::array_t<Item, py::array::f_style>>(array);
}

/// It never converts, because nothing would keep the copy alive.
template <class Item>
std::span<const Item> items_of(const py::handle& given) {
  if (!holds_items_of<Item>(given)) {
    throw py::type_error("an array is not contiguous, or has another type");
  }
  const auto array = py::reinterpret_borrow<py::array>(given);
  return {static_cast<const Item*>(array.data()), static_cast<std::size_t>(array.size())};
}

template <class Wide, class Narrow, class View>
View in_either_width(const py::handle& array) {
  return holds_items_of<Narrow>(array) ? View(items_of<Narrow>(array))
                                       : View(items_of<Wide>(array));
}

constexpr auto numbers_of = in_either_width<double, float, NumberView>;
constexpr auto indices_of = in_either_width<std::int64_t, std::int32_t, IndexView>;

ColumnView to_column_view(const py::handle& column) {
  ColumnView view{column.attr("name").cast<std::string>()};
  if (const py::object texts = column.attr("texts"); texts.is_none()) {
    view.cells = items_of<double>(column.attr("values"));
  } else {
    view.cells = TextView{
        items_of<std::int32_t>(column.attr("values")), texts.cast<std::vector<std::string>>(),
        column.attr("are_dates").cast<bool>(), column.attr("is_exact").cast<bool>()};
  }
  return view;
}

}  // namespace

FeatureView to_feature_view(const py::handle& features) {
  if (py::isinstance<py::list>(features)) {
    std::vector<ColumnView> table;
    for (const py::handle column : features) {
      table.push_back(to_column_view(column));
    }
    return table;
  }
  const auto [rows, columns] = features.attr("shape").cast<std::pair<std::size_t, std::size_t>>();
  if (py::isinstance<py::array>(features)) {
    return DenseView{numbers_of(features), rows, columns,
                     !features.attr("flags").attr("c_contiguous").cast<bool>()};
  }
  return SparseView{indices_of(features.attr("indptr")), indices_of(features.attr("indices")),
                    numbers_of(features.attr("data")), columns};
}

DataView to_data_view(const py::handle& data) {
  const py::object weights = data.attr("weights");
  return {to_feature_view(data.attr("features")), to_column_view(data.attr("labels")),
          weights.is_none() ? std::span<const double>() : items_of<double>(weights)};
}

}  // namespace hearsay::python
