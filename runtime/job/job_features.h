#pragma once

#include "runtime/job/job_data.h"

namespace hearsay::internal {

/// Training leaves out a feature whose values are all zero in 32 bits. A penalty would erase it
/// anyway, but without one the model would be wrong, so this throws InputError. It only warns
/// unless `has_all_rows`, because another host may have larger values.
void check_no_feature_underflows(const ModelOptions& model, bool has_all_rows, JobData& data);

}  // namespace hearsay::internal
