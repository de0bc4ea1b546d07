// The steps of a case that only a module on a parallel bus has.
#pragma once

#include "harness/run/case_record.h"
#include "harness/session/bus_session.h"

namespace lcdspec {

// Throws Mismatch if the module does otherwise.
void perform_bus_step(const bus_step::Any& step, BusSession& session, CaseRecord& record);

}  // namespace lcdspec
