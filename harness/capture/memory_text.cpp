#include "harness/capture/memory_text.h"

#include <fmt/core.h>

#include <limits>
#include <map>

#include "harness/capture/text_scanner.h"
#include "harness/support/errors.h"
#include "harness/support/text.h"

namespace lcdspec {
namespace {

using ByteField = std::span<std::uint8_t>;

// The fields, each named once for writing and for reading.
template <class Visit, class Rows>
void each_row(Visit& visit, std::string_view name, Rows& rows) {
  for (std::size_t index = 0; index < rows.size(); ++index) {
    visit(fmt::format("{}{}", name, index), ByteField(rows[index]));
  }
}

template <class Visit>
void each_memory_field(Cfa635::Memory& memory, Visit& visit) {
  Cfa635::BootState& boot = memory.boot_state;
  visit("user_flash", ByteField(memory.user_flash));
  each_row(visit, "row", boot.codes);
  each_row(visit, "glyph", boot.glyphs);
  visit("cursor_column", boot.cursor.column);
  visit("cursor_row", boot.cursor.row);
  visit("cursor_style", boot.cursor.style);
  visit("contrast", boot.settings.contrast);
  visit("backlight", boot.settings.backlight);
  visit("keypad_backlight", boot.settings.keypad_backlight);
  visit("press_mask", boot.settings.press_mask);
  visit("release_mask", boot.settings.release_mask);
  visit("baud", boot.settings.baud);
  visit("led_pins", ByteField(boot.settings.led_pins));
}

template <class Visit>
void each_memory_field(Cfa63x::Memory& memory, Visit& visit) {
  Cfa63x::Settings& settings = memory.saved.settings;
  visit("boot_mode", memory.boot_mode);
  each_row(visit, "row", memory.saved.codes);
  each_row(visit, "glyph", memory.saved.glyphs);
  visit("cursor_column", settings.column);
  visit("cursor_row", settings.row);
  visit("cursor_style", memory.saved.cursor_style);
  visit("display_on", memory.saved.display_on);
  visit("wrap", settings.wrap);
  visit("scroll", settings.scroll);
  visit("contrast", settings.contrast);
  visit("backlight", settings.backlight);
  visit("hidden", ByteField(settings.hidden));
  visit("marquee_shift", settings.marquee_shift);
  bool running = settings.marquee.has_value();
  visit("marquee", running);
  if (running) {
    settings.marquee = settings.marquee.value_or(Marquee{});
    visit("marquee_row", settings.marquee->row);
    visit("marquee_step", settings.marquee->step);
    visit("marquee_speed", settings.marquee->speed);
  }
}

struct MemoryWriter {
  void operator()(const std::string& name, ByteField bytes) {
    std::string digits = hex(bytes);
    std::erase(digits, ' ');
    text += fmt::format(" {}={}", name, digits);
  }
  void operator()(const std::string& name, CursorStyle style) {
    text += fmt::format(" {}={}", name, to_string(style));
  }
  void operator()(const std::string& name, std::int64_t number) {
    text += fmt::format(" {}={}", name, number);
  }

  std::string text;
};

class MemoryReader {
 public:
  explicit MemoryReader(std::string_view text) {
    while (!text.empty()) {
      const std::string_view word = take_word(text);
      if (const std::size_t equals = word.find('='); equals != std::string_view::npos) {
        fields_[lower_case(word.substr(0, equals))] = word.substr(equals + 1);
      }
    }
  }

  void operator()(const std::string& name, ByteField bytes) {
    const std::string_view digits = fields_[name];
    require(digits.size() == 2 * bytes.size(), name);
    for (std::size_t index = 0; index < bytes.size(); ++index) {
      bytes[index] = static_cast<std::uint8_t>(number(digits.substr(2 * index, 2), 16, name));
    }
  }

  void operator()(const std::string& name, CursorStyle& style) {
    const std::optional<CursorStyle> parsed = parse_cursor_style(lower_case(fields_[name]));
    require(parsed.has_value(), name);
    style = *parsed;
  }

  template <std::integral Number>
  void operator()(const std::string& name, Number& field) {
    const std::uint64_t value = number(fields_[name], 10, name);
    require(value <= static_cast<std::uint64_t>(std::numeric_limits<Number>::max()), name);
    field = static_cast<Number>(value);
  }

 private:
  static std::uint64_t number(std::string_view digits, int base, const std::string& name) {
    const std::optional<std::uint64_t> value = whole_number(digits, base);
    require(value.has_value(), name);
    return *value;
  }

  static void require(bool holds, const std::string& name) {
    if (!holds) {
      throw InputError(fmt::format("the memory's {} is missing or malformed", name));
    }
  }

  std::map<std::string, std::string_view> fields_;
};

}  // namespace

std::string memory_text(const DeviceMemory& memory) {
  MemoryWriter writer;
  std::visit([&](auto copy) { each_memory_field(copy, writer); }, memory);
  return writer.text.substr(1);
}

DeviceMemory parse_memory_text(std::string_view text, const Profile& profile) {
  DeviceMemory memory = make_reference_device({profile})->memory();
  MemoryReader reader(text);
  std::visit([&](auto& fields) { each_memory_field(fields, reader); }, memory);
  return memory;
}

}  // namespace lcdspec
