#pragma once

#include <span>

#include "runtime/job/job_data.h"

// Decisions and checks that concern a job's labels. They throw InputError.
namespace hearsay::internal {

/// If the job's loss is open, chooses it from the labels, and warns if that makes it regression.
/// `share` is the part of the job's shards that `sets` holds.
void settle_loss(std::span<const Dataset> sets, double share, JobConfig& job, JobData& data);

/// Refuses labels outside the loss's range. `name` says where the rows came from.
void check_label_range(const Dataset& rows, const std::string& name, const ModelOptions& model);

/// Refuses a job whose weights or offsets are absent from its data, or do not suit its loss.
void check_weights_and_offsets(const JobConfig& job, const JobData& data);

/// Sets `data.classes`, and refuses labels that cannot be classes.
void find_classes(std::span<const Dataset> sets, double share, const JobConfig& job, JobData& data);

/// Warns of the test rows' categories and labels that training lacks, and refuses the rows if no
/// label is a class. `data` must have the encoding and the classes of all the shards.
void check_test_rows(const JobConfig& job, JobData& data);

}  // namespace hearsay::internal
