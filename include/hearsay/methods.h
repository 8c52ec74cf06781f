#pragma once

// Everything for writing an algorithm. The papers' methods include nothing else of Hearsay's.

#include "hearsay/algorithm.h"
#include "hearsay/methods/averaging.h"
#include "hearsay/methods/round_method.h"
#include "hearsay/methods/updater.h"
