// The decoder of adaptive rANS. The state's low bits are a slot, the model says whose slot that is, and the state
// shrinks by that symbol's probability. It is refilled 32 bits at a time. Reads are clamped to the stream, so damage
// shows only at the end, in `is_at_end`.
#include "runtime/pack/codecs/entropy_decoder.hpp"

#include "formats/compiler.hpp"

namespace kiln {
namespace {

/// Stands in for a stream that is too short. Its state is not that of an end.
constexpr std::array<std::byte, sizeof(EntropyFooter)> no_stream{};

std::uint32_t symbol_at(const SymbolModel& model, std::uint32_t slot) {
#ifdef KILN_HAS_SSE2
    const auto* const starts = reinterpret_cast<const __m128i*>(model.starts());
    const __m128i slots = _mm_set1_epi16(static_cast<std::int16_t>(slot));
    const __m128i are_later = _mm_packs_epi16(_mm_cmpgt_epi16(starts[0], slots), _mm_cmpgt_epi16(starts[1], slots));
    return std::countr_zero(static_cast<std::uint32_t>(_mm_movemask_epi8(are_later)) | 1U << symbol_count) - 1;
#else
    return model.symbol_at(slot);
#endif
}

}  // namespace

EntropyDecoder::EntropyDecoder(std::span<const std::byte> stream) {
    if (stream.size() < sizeof(EntropyFooter)) stream = no_stream;
    bytes_ = stream.data();
    last_load_ = stream.size() - sizeof(EntropyFooter);
    const auto footer = load<EntropyFooter>(bytes_ + last_load_);
    plain_size_ = next_word_ = static_cast<std::size_t>(std::min<std::uint64_t>(footer.plain_size, last_load_));
    state_ = footer.state;
}

std::uint32_t EntropyDecoder::symbol(SymbolModel& model) {
    const auto slot = static_cast<std::uint32_t>(state_ % (1 << probability_bits));
    const std::uint32_t symbol = symbol_at(model, slot);
    state_ = (state_ >> probability_bits) * model.slots(symbol) + slot - model.start(symbol);
    if (state_ < lowest_coder_state) {
        state_ = state_ << 32 | load<std::uint32_t>(bytes_ + std::min(next_word_, last_load_));
        next_word_ += sizeof(std::uint32_t);
    }
    model.learn(symbol);
    return symbol;
}

std::uint32_t EntropyDecoder::number(SymbolModel& model) {
    return number_of_size(symbol(model));
}

bool EntropyDecoder::is_at_end() const {
    return (next_bit_ + 7) / 8 == plain_size_ && next_word_ == last_load_ && state_ == lowest_coder_state;
}

}  // namespace kiln
