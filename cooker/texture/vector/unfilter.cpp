// Undoes PNG's filters. Each texel depends on the one to its left, so a vector holds the channels of one texel.
#include "cooker/texture/vector/kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace kiln::cooker::HWY_NAMESPACE {
namespace {

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128

using Channels = glm::ivec4;

// clang-format off
Channels load_channels(const void* bytes) { return load<Rgba8>(static_cast<const std::byte*>(bytes)); }
void store_channels(Channels channels, Rgba8& texel) { texel = channels; }
Channels add_bytes(Channels a, Channels b) { return (a + b) & 255; }
Channels average(Channels a, Channels b) { return (a + b) / 2; }
// clang-format on

/// Whichever of the three is nearest to `left + up - corner`, as the specification words it.
Channels paeth(Channels left, Channels up, Channels corner) {
    Channels nearest = corner;
    for (int channel = 0; channel < 4; ++channel) {
        const int guess = left[channel] + up[channel] - corner[channel];
        for (const int other : {up[channel], left[channel]}) {
            if (std::abs(other - guess) <= std::abs(nearest[channel] - guess)) nearest[channel] = other;
        }
    }
    return nearest;
}

#else

using WordTag = hn::FixedTag<std::int16_t, 4>;
using ByteTag = hn::Rebind<std::uint8_t, WordTag>;
using Channels = hn::Vec<WordTag>;

HWY_INLINE Channels load_channels(const void* bytes) {
    return hn::PromoteTo(WordTag(), hn::LoadU(ByteTag(), static_cast<const std::uint8_t*>(bytes)));
}

HWY_INLINE void store_channels(Channels channels, Rgba8& texel) {
    hn::StoreU(hn::DemoteTo(ByteTag(), channels), ByteTag(), &texel.r);
}

HWY_INLINE Channels add_bytes(Channels a, Channels b) {
    const hn::Repartition<std::uint8_t, WordTag> bytes;
    return hn::BitCast(WordTag(), hn::Add(hn::BitCast(bytes, a), hn::BitCast(bytes, b)));
}

HWY_INLINE Channels average(Channels a, Channels b) {
    return hn::ShiftRight<1>(hn::Add(a, b));
}

/// The same choice with fewer steps that wait for `left`: the corner wins only in the middle third between the others.
HWY_INLINE Channels paeth(Channels left, Channels up, Channels corner) {
    const Channels pivot = hn::Sub(hn::Sub(hn::Add(corner, hn::Add(corner, corner)), up), left);
    const Channels low = hn::Min(left, up);
    const Channels high = hn::Max(left, up);
    return hn::IfThenElse(hn::Gt(pivot, low), hn::IfThenElse(hn::Gt(high, pivot), corner, low), high);
}

#endif

template <PngFilter Filter>
void unfilter_as(const std::byte* filtered, std::size_t texel_size, const Rgba8* above, std::span<Rgba8> row) {
    const Rgba8 zeros(0);
    Channels left = load_channels(&zeros);
    Channels corner = left;
    for (std::size_t x = 0; x < row.size(); ++x) {
        const Channels up = load_channels(above + x);
        const Channels difference = load_channels(filtered + x * texel_size);
        if constexpr (Filter == PngFilter::none) left = difference;
        if constexpr (Filter == PngFilter::sub) left = add_bytes(difference, left);
        if constexpr (Filter == PngFilter::up) left = add_bytes(difference, up);
        if constexpr (Filter == PngFilter::average) left = add_bytes(difference, average(left, up));
        if constexpr (Filter == PngFilter::paeth) left = add_bytes(difference, paeth(left, up, corner));
        store_channels(left, row[x]);
        corner = up;
    }
}

}  // namespace

void unfilter(PngFilter filter, const std::byte* filtered, std::size_t texel_size, const Rgba8* above,
              std::span<Rgba8> row) {
    constexpr std::array loops = {&unfilter_as<PngFilter::none>, &unfilter_as<PngFilter::sub>,
                                  &unfilter_as<PngFilter::up>, &unfilter_as<PngFilter::average>,
                                  &unfilter_as<PngFilter::paeth>};
    loops[static_cast<std::size_t>(filter)](filtered, texel_size, above, row);
}

}  // namespace kiln::cooker::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
