#include "harness/run/bench.h"

#include <fmt/core.h>

#include "harness/diagnosis/diagnosis.h"
#include "harness/faults/faults.h"
#include "harness/link/port.h"
#include "harness/rig/command_rig.h"
#include "harness/rig/virtual_module.h"
#include "harness/session/bus_session.h"

namespace lcdspec {
namespace {

std::string usb_identity(const std::string& port) {
  const std::optional<PortInfo> info = port.empty() ? std::nullopt : describe_port(port);
  if (!info || info->usb_id.empty()) {
    return {};
  }
  return fmt::format("{} {} {}{}{}", info->usb_id, info->manufacturer, info->product,
                     info->serial_number.empty() ? "" : ", serial ", info->serial_number);
}

}  // namespace

void check_bench(const BenchOptions& options, const ModelInfo& model) {
  if (options.is_like_a_port() && model.protocol == Protocol::bus) {
    throw InputError(
        fmt::format("the {} is on a parallel bus, not a serial port; check a real one "
                    "with `lcdspec decode` on a logic analyser's capture",
                    model.name));
  }
  if (options.port.empty() && (options.operator_console || !options.rig_command.empty())) {
    throw InputError("--rig and --operator need --port: a built-in model is its own rig");
  }
  if (!options.port.empty() && !options.fault.empty()) {
    throw InputError("--fault alters a built-in model; for a port, give it to `lcdspec emulate`");
  }
  if (!options.fault.empty()) {
    find_fault(options.fault, model);
  }
  checked_baud(model, options.baud);
}

Bench::Bench(const BenchOptions& options, const Profile& profile, bool identify) {
  const ModelInfo& model = *profile.model;
  check_bench(options, model);
  if (model.protocol == Protocol::bus) {
    auto bus = std::make_shared<VirtualBus>(make_bus_controller(model, options.fault));
    link_ = bus;
    session_ = std::make_unique<BusSession>(*bus, profile);
    session_->identity().fault = options.fault;
    return;
  }
  if (options.port.empty()) {
    auto module = std::make_shared<VirtualModule>(
        with_diagnosis(make_device({profile, options.baud}, options.fault), profile));
    link_ = module;
    rig_ = !options.as_port || options.keep_rig ? module : nullptr;
  } else {
    link_ = open_port(options.port, checked_baud(model, options.baud));
  }
  if (options.operator_console) {
    rig_ = std::make_shared<OperatorRig>(model, options.operator_console);
  } else if (!options.rig_command.empty()) {
    rig_ = std::make_shared<CommandRig>(options.rig_command, model, options.timeout_scale);
  }
  session_ = open_session(
      *link_, rig_.get(),
      {.profile = profile,
       .identify = identify,
       .allowed = options.is_like_a_port() ? Hazards{options.allow_writes, false} : Hazards::all(),
       .timeout_scale = options.timeout_scale,
       .port = options.port});
  session_->identity().usb = usb_identity(options.port);
  session_->identity().fault = options.fault;
}

}  // namespace lcdspec
