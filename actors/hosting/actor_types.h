#pragma once

#include <caf/allowed_unsafe_message_type.hpp>
#include <caf/atom.hpp>
#include <caf/typed_actor.hpp>

#include "actors/protocol/events.h"
#include "net/mesh.h"

// These messages never leave the process, so CAF need not know how to serialise them.
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::Begin)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::Begun)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::TakeTurn)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::TurnTaken)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::Deliver)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::Delivered)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::Finish)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::Finished)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::Save)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::Saved)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::Regroup)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::Regrouped)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::PeerChanged)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::PeerNoted)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::Store)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::Stored)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::LinkBusy)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::LearnerFailed)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::Interrupt)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::Leave)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::LinkUp)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::LinkDown)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::FrameArrived)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::TimerFired)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(hearsay::net::Mesh::Ticket)

namespace hearsay {

using Wake = caf::atom_constant<caf::atom("wake")>;

using LearnerHandle = caf::typed_actor<
    caf::replies_to<Begin>::with<Begun>, caf::replies_to<TakeTurn>::with<TurnTaken>,
    caf::replies_to<Deliver>::with<Delivered>, caf::replies_to<Save>::with<Saved>,
    caf::replies_to<Regroup>::with<Regrouped>, caf::replies_to<Finish>::with<Finished>,
    caf::replies_to<PeerChanged>::with<PeerNoted>>;

using WriterHandle = caf::typed_actor<caf::replies_to<Store>::with<Stored>>;

using NodeHandle =
    caf::typed_actor<caf::reacts_to<Interrupt>, caf::reacts_to<Leave>, caf::reacts_to<LinkUp>,
                     caf::reacts_to<LinkDown>, caf::reacts_to<LinkBusy>,
                     caf::reacts_to<FrameArrived, net::Mesh::Ticket>, caf::reacts_to<TimerFired>,
                     caf::reacts_to<Stored>, caf::reacts_to<Begun>, caf::reacts_to<TurnTaken>,
                     caf::reacts_to<Delivered>, caf::reacts_to<Saved>, caf::reacts_to<Regrouped>,
                     caf::reacts_to<PeerNoted>, caf::reacts_to<Finished>, caf::reacts_to<Wake>>;

}  // namespace hearsay
