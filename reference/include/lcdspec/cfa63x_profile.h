// What differs between the CFA632 and the CFA634, and between their revisions.
#pragma once

#include <array>
#include <string>

#include "lcdspec/bytes.h"

namespace lcdspec {

// The defaults describe the CFA634.
struct Cfa63xProfile {
  // The rates that the module's switches offer.
  static constexpr std::array<unsigned, 4> kBaudRates{2400, 4800, 9600, 19200};

  std::string model = "cfa634";
  std::string name = "v2.0";
  int columns = 20;
  int rows = 4;
  bool large_digits = true;
  std::size_t buffer_size = 64;
  Duration boot_mode_time = std::chrono::microseconds(5100);
  Duration save_time = std::chrono::milliseconds(800);
  Duration recall_time = std::chrono::milliseconds(91);
  Duration boot_screen_time = std::chrono::seconds(5);

  // The datasheets leave these open.
  Duration scroll_time = std::chrono::milliseconds(5);
  Duration reboot_time = std::chrono::milliseconds(300);
  bool wrap_at_boot = true;

  static Cfa63xProfile cfa632();
  static Cfa63xProfile cfa634() { return {}; }

  bool operator==(const Cfa63xProfile&) const = default;
};

}  // namespace lcdspec
