#pragma once

#include <caf/allowed_unsafe_message_type.hpp>
#include <caf/atom.hpp>
#include <caf/typed_actor.hpp>

#include "actors/protocol/events.h"
#include "net/mesh.h"

// These messages never leave the process, so CAF need not know how to serialise them.
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::Begin)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::Begun)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::TakeTurn)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::TurnTaken)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::Deliver)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::Delivered)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::CollectModel)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::ModelCollected)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::TakeSnapshot)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::SnapshotTaken)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::Save)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::Saved)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::Regroup)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::Regrouped)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::PeerChanged)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::PeerNoted)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::FinishRequest)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::FinishReply)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::Store)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::Stored)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::LinkBusy)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::LearnerFailed)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::Interrupt)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::Leave)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::RowsAvailable)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::LinkUp)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::LinkDown)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::FrameArrived)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::TimerFired)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::Resolved)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::Contacted)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::Located)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::internal::net::Mesh::Credit)

namespace hearsay::internal {

using Resume = caf::atom_constant<caf::atom("resume")>;

using LearnerHandle = caf::typed_actor<
    caf::replies_to<Begin>::with<Begun>, caf::replies_to<TakeTurn>::with<TurnTaken>,
    caf::replies_to<Deliver>::with<Delivered>, caf::replies_to<Save>::with<Saved>,
    caf::replies_to<Regroup>::with<Regrouped>, caf::replies_to<CollectModel>::with<ModelCollected>,
    caf::replies_to<PeerChanged>::with<PeerNoted>,
    caf::replies_to<TakeSnapshot>::with<SnapshotTaken>,
    caf::replies_to<FinishRequest>::with<FinishReply>>;

using WriterHandle = caf::typed_actor<caf::replies_to<Store>::with<Stored>>;

using NodeHandle = caf::typed_actor<
    caf::reacts_to<Interrupt>, caf::reacts_to<Leave>, caf::reacts_to<RowsAvailable>,
    caf::reacts_to<LinkUp>, caf::reacts_to<LinkDown>, caf::reacts_to<LinkBusy>,
    caf::reacts_to<FrameArrived, net::Mesh::Credit>, caf::reacts_to<TimerFired>,
    caf::reacts_to<Stored>, caf::reacts_to<Begun>, caf::reacts_to<TurnTaken>,
    caf::reacts_to<Delivered>, caf::reacts_to<Saved>, caf::reacts_to<Regrouped>,
    caf::reacts_to<PeerNoted>, caf::reacts_to<SnapshotTaken>, caf::reacts_to<ModelCollected>,
    caf::reacts_to<FinishReply>, caf::reacts_to<Resolved>, caf::reacts_to<Contacted>,
    caf::reacts_to<Located>, caf::reacts_to<Resume>>;

}  // namespace hearsay::internal
