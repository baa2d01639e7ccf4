// Vectors of floats, of whatever width the instruction set has.
//
// Each lane works on a block of its own, and never sees another lane. The arithmetic is IEEE's, with no fused
// multiply-add and no estimate. So the width cannot change a result, as long as `any` only skips work that no lane
// would have kept. Lambdas are avoided, since not every compiler lets them inherit the instruction set.
#pragma once

#include <hwy/detect_targets.h>

// Every 64-bit ARM has NEON. Highway would also ask for AES, and then GCC could not inline it into `std::array`.
#if HWY_ARCH_ARM
#undef HWY_HAVE_RUNTIME_DISPATCH
#define HWY_HAVE_RUNTIME_DISPATCH 0
#endif
#include <hwy/highway.h>

#include <array>
#include <cstdint>

HWY_BEFORE_NAMESPACE();
namespace kiln::cooker::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, 16>;
using IntTag = hn::RebindToSigned<FloatTag>;
inline constexpr auto lane_count = static_cast<std::uint32_t>(hn::MaxLanes(FloatTag()));

/// The alignment is spelt out for `std::vector`, which is compiled without the instruction set.
struct alignas(sizeof(float) * lane_count) Floats {
    Floats() = default;
    HWY_INLINE Floats(hn::Vec<FloatTag> vector) : raw(vector) {}
    HWY_INLINE Floats(float each) : raw(hn::Set(FloatTag(), each)) {}

    hn::Vec<FloatTag> raw;
};

struct Mask {
    hn::Mask<FloatTag> raw;
};

// clang-format off
HWY_INLINE Floats operator+(Floats a, Floats b) { return hn::Add(a.raw, b.raw); }
HWY_INLINE Floats operator-(Floats a, Floats b) { return hn::Sub(a.raw, b.raw); }
HWY_INLINE Floats operator*(Floats a, Floats b) { return hn::Mul(a.raw, b.raw); }
HWY_INLINE Floats operator/(Floats a, Floats b) { return hn::Div(a.raw, b.raw); }
HWY_INLINE void operator+=(Floats& a, Floats b) { a = a + b; }
HWY_INLINE Floats min(Floats a, Floats b) { return hn::Min(a.raw, b.raw); }
HWY_INLINE Floats max(Floats a, Floats b) { return hn::Max(a.raw, b.raw); }
HWY_INLINE Floats abs(Floats a) { return hn::Abs(a.raw); }
HWY_INLINE Floats sqrt(Floats a) { return hn::Sqrt(a.raw); }
HWY_INLINE Floats squared(Floats a) { return a * a; }
HWY_INLINE Floats clamp(Floats a, Floats low, Floats high) { return min(max(a, low), high); }

HWY_INLINE Mask operator<(Floats a, Floats b) { return {hn::Lt(a.raw, b.raw)}; }
HWY_INLINE Mask operator>(Floats a, Floats b) { return b < a; }
HWY_INLINE Mask operator<=(Floats a, Floats b) { return {hn::Le(a.raw, b.raw)}; }
HWY_INLINE Mask equal(Floats a, Floats b) { return {hn::Eq(a.raw, b.raw)}; }
HWY_INLINE Mask operator&(Mask a, Mask b) { return {hn::And(a.raw, b.raw)}; }
HWY_INLINE Mask operator|(Mask a, Mask b) { return {hn::Or(a.raw, b.raw)}; }
HWY_INLINE Mask operator~(Mask a) { return {hn::Not(a.raw)}; }
HWY_INLINE bool any(Mask a) { return !hn::AllFalse(FloatTag(), a.raw); }
HWY_INLINE Floats select(Mask where, Floats yes, Floats no) { return hn::IfThenElse(where.raw, yes.raw, no.raw); }
// clang-format on

/// To the nearest whole number, and a tie to the even one, for values within 2^22.
HWY_INLINE Floats round(Floats a) {
#if HWY_TARGET == HWY_SCALAR
    // A float as large as the sum has no room for a fraction.
    constexpr float no_fraction = 0x1.8p23F;
    return (a + no_fraction) - no_fraction;
#else
    return hn::Round(a.raw);
#endif
}

/// For values that are whole, or at least 1/64 short of the next whole number.
HWY_INLINE Floats round_down(Floats a) {
    return round(a - 63.0F / 128);
}

/// Exact at powers of two, and straight between them: a float's bits are nearly its logarithm.
HWY_INLINE Floats rough_log2(Floats positive) {
    return Floats(hn::ConvertTo(FloatTag(), hn::BitCast(IntTag(), positive.raw))) * 0x1p-23F - 127.0F;
}

HWY_INLINE Mask all_lanes() {
    return equal(0.0F, 0.0F);
}

/// Sets the lanes of `target` that are in the mask.
HWY_INLINE void update(Mask where, Floats& target, Floats value) {
    target = select(where, value, target);
}

template <class Value, std::size_t Count>
HWY_INLINE void update(Mask where, std::array<Value, Count>& target, const std::array<Value, Count>& values) {
    for (std::size_t at = 0; at < Count; ++at) update(where, target[at], values[at]);
}

template <std::size_t Count>
HWY_INLINE std::array<Floats, Count> filled(Floats value) {
    std::array<Floats, Count> values;
    for (Floats& each : values) each = value;
    return values;
}

/// The whole number in each lane, for scalar code.
using LaneNumbers = std::array<std::int32_t, lane_count>;

HWY_INLINE LaneNumbers to_numbers(Floats whole) {
    LaneNumbers numbers;
    hn::StoreU(hn::ConvertTo(IntTag(), whole.raw), IntTag(), numbers.data());
    return numbers;
}

HWY_INLINE Floats from_numbers(const LaneNumbers& numbers) {
    return hn::ConvertTo(FloatTag(), hn::LoadU(IntTag(), numbers.data()));
}

/// Each lane reads its own lane of `first[offset]`.
HWY_INLINE Floats gather(const Floats* first, Floats offset) {
    const Floats place = offset * static_cast<float>(lane_count) + hn::Iota(FloatTag(), 0);
    return hn::GatherIndex(FloatTag(), reinterpret_cast<const float*>(first), hn::ConvertTo(IntTag(), place.raw));
}

}  // namespace kiln::cooker::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
