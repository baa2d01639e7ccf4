// The encoder of adaptive rANS. The models learn from first to last, but rANS decodes in the reverse order of encoding.
// So each symbol's interval is recorded, and all are coded backwards at the end.
#include "cooker/pack/codecs/entropy_encoder.hpp"

namespace kiln::cooker {
namespace {

/// A cost is in bits, as a fixed-point number.
constexpr int cost_fraction_bits = 4;
constexpr int float_fraction_bits = 23;

}  // namespace

void EntropyEncoder::symbol(SymbolModel& model, std::uint32_t symbol) {
    intervals_.push_back(
        {static_cast<std::uint16_t>(model.start(symbol)), static_cast<std::uint16_t>(model.slots(symbol))});
    model.learn(symbol);
}

void EntropyEncoder::bits(std::uint32_t count, std::uint32_t value) {
    const std::size_t first = plain_bits_ / 8;
    std::uint64_t shifted = std::uint64_t{value} << plain_bits_ % 8;
    plain_bits_ += count;
    plain_.resize((plain_bits_ + 7) / 8);
    for (std::size_t at = first; at < plain_.size(); ++at, shifted >>= 8) plain_[at] |= static_cast<std::byte>(shifted);
}

void EntropyEncoder::number(SymbolModel& model, std::uint32_t number) {
    const std::uint32_t size = size_of_number(number);
    symbol(model, size_symbol(number));
    if (size >= size_escape) bits(size_escape_bits, size - size_escape);
    bits(plain_bits_of_size(size), (magnitude_of(number) - min_magnitude_of_size(size)) * 2 + (number >> 31));
}

// rANS is a stack, so the last interval goes in first.
Bytes EntropyEncoder::finish() const {
    EntropyFooter footer{.plain_size = plain_.size()};
    std::uint64_t& state = footer.state;
    std::vector<std::uint32_t> words;
    for (std::size_t left = intervals_.size(); left > 0; --left) {
        const auto [start, slots] = intervals_[left - 1];
        if (state >> (63 - probability_bits) >= slots) {
            words.push_back(static_cast<std::uint32_t>(state));
            state >>= 32;
        }
        state = (state / slots << probability_bits) + state % slots + start;
    }
    std::ranges::reverse(words);
    Bytes stream = plain_;
    append(stream, bytes_of(words));
    append_value(stream, footer);
    return stream;
}

std::uint32_t cost_of_symbol(const SymbolModel& model, std::uint32_t symbol) {
    // A float's exponent and the top of its fraction are a logarithm that is the same on every machine.
    const auto logarithm = [](std::uint32_t value) {
        return std::bit_cast<std::uint32_t>(static_cast<float>(value)) >> (float_fraction_bits - cost_fraction_bits);
    };
    return logarithm(1 << probability_bits) - logarithm(model.slots(symbol));
}

std::uint32_t cost_of_number(const SymbolModel& model, std::uint32_t number) {
    const std::uint32_t size = size_of_number(number);
    const std::uint32_t plain = plain_bits_of_size(size) + (size >= size_escape ? size_escape_bits : 0);
    return cost_of_symbol(model, std::min(size, size_escape)) + (plain << cost_fraction_bits);
}

}  // namespace kiln::cooker
