#include "harness/judge/viewer.h"

#include <fmt/format.h>

#include "harness/judge/glass.h"
#include "harness/picture/text_picture.h"
#include "harness/session/cfa635_session.h"
#include "harness/support/overloaded.h"

namespace lcdspec {
namespace {

std::string glyph_lines(const DisplayState& state) {
  std::vector<std::string> lines;
  for (Glyph glyph : state.glyphs) {
    for (std::uint8_t& row : glyph) {
      row &= static_cast<std::uint8_t>((1 << state.cell_width) - 1);
    }
    lines.push_back(fmt::format("{}: {}", lines.size(), hex(glyph)));
  }
  return fmt::format("{}", fmt::join(lines, "\n"));
}

std::string led_levels(const DisplayState& state) {
  std::vector<std::string> levels;
  levels.reserve(state.leds.size());
  for (const Led& led : state.leds) {
    levels.push_back(fmt::format("LED {}: green {}, red {}", levels.size(), led.green, led.red));
  }
  return fmt::format("{}", fmt::join(levels, "\n"));
}

}  // namespace

Observation& Viewer::observation() {
  if (!seen_) {
    seen_ = session_.look();
    rig_saw_glass_ = seen_->has(Aspect::codes);
  }
  return *seen_;
}

bool Viewer::can_see_glass() {
  observation();
  return rig_saw_glass_ || (!by_rig_only_ && session_.memory_is_shown());
}

bool Viewer::gather(Aspect aspect, const Region& region) {
  return observation().has(aspect) || session_.read_back(aspect, region, *seen_);
}

bool Viewer::gather_all(Aspect aspect) {
  const ModelInfo& model = session_.model();
  const Region all{0, 0, aspect == Aspect::glyphs ? kGlyphCount : model.columns, model.rows};
  if (!gather(aspect, all)) {
    return false;
  }
  seen_->seen.insert(aspect);
  return true;
}

bool Viewer::gather_pixels() {
  return observation().has(Aspect::pixels) ||
         (can_see_glass() && gather_all(Aspect::codes) && gather_all(Aspect::glyphs));
}

const Observation* Viewer::see(Aspect aspect) { return gather_all(aspect) ? &*seen_ : nullptr; }

const Observation* Viewer::see(const DisplayCheck& check) {
  const bool visible = std::visit(
      Overloaded{
          [this](const check::Cells& cells) {
            return (!cells.on_glass || can_see_glass()) &&
                   gather(Aspect::codes,
                          {cells.column, cells.row, static_cast<int>(cells.rows[0].bytes.size()),
                           static_cast<int>(cells.rows.size())});
          },
          [this](const check::Blank&) { return can_see_glass() && gather_all(Aspect::codes); },
          [this](const check::Contains&) { return can_see_glass() && gather_all(Aspect::codes); },
          [this](const check::CursorAt&) { return gather_all(Aspect::cursor_position); },
          [this](const check::CursorLooks&) { return gather_all(Aspect::cursor_style); },
          [this](const check::GlyphRows& glyph) {
            return gather(Aspect::glyphs, {glyph.index, 0, 1, 1});
          },
          // What a read-back makes of the blink bit is unspecified, so only a rig will do.
          [this](const check::Blinking&) {
            forget();
            return observation().has(Aspect::glyphs);
          },
          [this](const check::Pixels&) { return gather_pixels(); },
          [this](const check::Area&) { return gather_pixels(); },
          [this](const check::Level& level) { return gather_all(level.aspect); },
          [this](const check::LedLevel&) { return gather_all(Aspect::leds); },
          [this](const check::DisplayOn&) { return gather_all(Aspect::display_on); },
          [this](const check::Shift&) { return gather_all(Aspect::shifts); },
          [this](const check::MarqueeRuns&) { return gather_all(Aspect::marquee); },
      },
      check);
  return visible ? &*seen_ : nullptr;
}

std::optional<std::string> Viewer::describe(Field field) {
  const DisplayState& state = observation().state;
  const auto when = [](bool visible, auto text) {
    return visible ? std::optional<std::string>(text()) : std::nullopt;
  };
  switch (field) {
    case Field::screen:
      return when(gather_all(Aspect::codes), [&] {
        return fmt::format("{}{}", fmt::join(text_picture(state), "\n"),
                           state.display_on ? "" : "\n(hidden)");
      });
    case Field::glyphs:
      return when(gather_all(Aspect::glyphs), [&] { return glyph_lines(state); });
    case Field::pixels:
      return when(gather_pixels(),
                  [&] { return fmt::format("{}", fmt::join(shown_pixels(*seen_), "\n")); });
    case Field::cursor:
      return when(gather_all(Aspect::cursor_position), [&] {
        return fmt::format("column {}, row {}{}", state.cursor.column, state.cursor.row,
                           seen_->has(Aspect::cursor_style)
                               ? fmt::format(", style {}", to_string(state.cursor.style))
                               : "");
      });
    case Field::contrast:
      return when(gather_all(Aspect::contrast), [&] { return std::to_string(*state.contrast); });
    case Field::backlight:
      return when(gather_all(Aspect::backlight), [&] { return std::to_string(*state.backlight); });
    case Field::leds:
      return when(gather_all(Aspect::leds), [&] { return led_levels(state); });
    case Field::key_masks: {
      const std::optional<Bytes> status = dynamic_cast<Cfa635Session&>(session_).read_status();
      return when(status.has_value(),
                  [&] { return hex(ByteSpan(*status).subspan(cfa635::kStatusPressMask, 2)); });
    }
    case Field::answer:
      break;
  }
  return std::nullopt;
}

}  // namespace lcdspec
