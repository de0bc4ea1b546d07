#include "lcdspec/character_controller.h"

#include <bit>

namespace lcdspec {

CharacterController::Instruction CharacterController::classify(std::uint8_t instruction) {
  return static_cast<Instruction>(std::bit_width(instruction));
}

std::array<std::uint8_t, 128> CharacterController::blank_ddram() {
  std::array<std::uint8_t, 128> blanks{};
  blanks.fill(kBlank);
  return blanks;
}

void CharacterController::execute(std::uint8_t instruction) {
  const auto bit = [instruction](int index) { return (instruction >> index & 1) != 0; };
  switch (classify(instruction)) {
    case Instruction::clear:
      ddram.fill(kBlank);
      increment = true;
      [[fallthrough]];
    case Instruction::home:
      address = 0;
      in_cgram = false;
      display_shift = 0;
      break;
    case Instruction::entry_mode:
      increment = bit(1);
      shift_on_write = bit(0);
      break;
    case Instruction::display_control:
      display_on = bit(2);
      cursor_on = bit(1);
      blink_on = bit(0);
      break;
    case Instruction::shift:
      if (bit(3)) {
        shift_display(!bit(2));
      } else {
        step(bit(2));
      }
      break;
    case Instruction::set_cgram_address:
      address = instruction & 0x3F;
      in_cgram = true;
      break;
    case Instruction::set_ddram_address:
      address = instruction & 0x7F;
      in_cgram = false;
      break;
    case Instruction::none:
    case Instruction::function_set:
      break;
  }
}

void CharacterController::write(std::uint8_t data) {
  if (in_cgram) {
    glyphs[address / kCellHeight][address % kCellHeight] = data;
  } else {
    ddram[address] = data;
    if (shift_on_write) {
      shift_display(increment);
    }
  }
  step(increment);
}

void CharacterController::step(bool forward) {
  if (in_cgram) {
    address = (address + (forward ? 1 : -1)) & 0x3F;
    return;
  }
  const int spacing = line_start(1);
  const int position = address & (spacing - 1);
  const int gap = spacing - line_length();
  if (forward) {
    address += position == line_length() - 1 ? 1 + gap : 1;
  } else {
    address -= position == 0 ? 1 + gap : 1;
  }
  address &= 0x7F;
}

bool CharacterController::is_cell(int ddram_address) const {
  return ddram_address % line_start(1) < line_length();
}

void CharacterController::shift_display(bool left) {
  display_shift = (display_shift + (left ? 1 : line_length() - 1)) % line_length();
}

}  // namespace lcdspec
