#include "algorithms/finish/problem.h"

#include "algorithms/finish/constants.h"
#include "algorithms/finish/mode.h"
#include "algorithms/model/loss.h"

namespace hearsay::internal::finish {
namespace {

Curvature affordable_curvature(const NodeSetup& setup, Eigen::Index outputs, Eigen::Index columns) {
  const auto block = static_cast<double>(triangle(columns));
  const double per_node = max_numbers_in_network / setup.nodes();
  const auto max_weights = setup.model.l2 > 0 ? max_newton_weights : max_newton_weights_without_l2;
  if (outputs * columns <= max_weights &&
      static_cast<double>(triangle(outputs)) * block <= per_node) {
    return Curvature::full;
  }
  const bool blocks_fit =
      static_cast<double>(outputs) * block <= std::min(max_block_numbers, per_node);
  return outputs > 1 && columns <= max_newton_weights && blocks_fit ? Curvature::blocks
                                                                    : Curvature::diagonal;
}

}  // namespace

Problem::Problem(const NodeSetup& setup, const Schema& agreed_schema)
    : schema(agreed_schema),
      options(setup.model),
      loss(traits_of(options.loss)),
      nodes(setup.nodes()),
      tolerance(tolerance_of(setup.stop, options.loss)),
      outputs(outputs_for(schema.classes.size())),
      columns(std::ssize(schema.features) + 1),
      centre(PerColumn64::Zero(columns)),
      scale(PerColumn64::Ones(columns)),
      solver_threads(setup.solver_threads),
      curvature(affordable_curvature(setup, outputs, columns)) {
  // Centring shifts the scores, which only an intercept can undo. A centre with few digits can be
  // subtracted from most values without rounding.
  if (options.has_intercept()) {
    for (FeatureIndex at = 0; const ColumnStatistics& column : schema.statistics) {
      if (column.mean * column.mean > column.variance) {
        centre[at] = static_cast<float>(column.mean);
        centred_columns.push_back(at);
      }
      ++at;
    }
    label_centre = has_residuals() ? static_cast<float>(schema.label.mean - schema.offset.mean) : 0;
  }
  for (Eigen::Index at = 0; options.standardize && at < columns - 1; ++at) {
    // Rounded as in FitDetails, so that the objective can be computed again from the model.
    scale[at] = 1 / standard_unit(static_cast<float>(std::sqrt(variance_of(at))));
  }
}

Doubles Problem::to_parameters(Doubles point) const {
  for (auto output : point.rowwise()) {
    output *= scale;
    intercept_of(output) += label_centre - (output * centre).sum();
  }
  return point;
}

Doubles Problem::to_point(Doubles parameters) const {
  for (auto output : parameters.rowwise()) {
    intercept_of(output) -= label_centre - (output * centre).sum();
    output /= scale;
  }
  return parameters;
}

double Problem::penalty(const Doubles& point) const {
  return options.l2 / 2 * weights_of(point).square().sum() +
         (options.l1 > 0 ? options.l1 * weights_of(point).abs().sum() : 0);
}

std::string Problem::name_of(Eigen::Index column) const {
  return schema.encoding->name_of(schema.features.at(static_cast<std::size_t>(column)),
                                  schema.first_index.value_or(1));
}

}  // namespace hearsay::internal::finish
