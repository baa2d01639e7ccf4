// Decodes `strips`. The state is the last triangle and two counters, which fit one vector. Each code is a shuffle of
// that vector plus a constant, less the distances that it uses, so there is no branch on the code.
#include "runtime/pack/codecs/strip_decoder.hpp"

#include "formats/unaligned.hpp"

namespace kiln {
namespace {

constexpr std::size_t triangle_size = 3 * sizeof(std::uint16_t);

/// Each of these decodes both codes of every byte, stops once it is past the distances, and returns where it is in
/// them.
struct RunInput {
    std::span<const std::byte> codes;
    const std::uint16_t* distances;
    const std::uint16_t* distances_end;
    std::uint16_t first_fresh;
};

const std::uint16_t* decode_scalar(RunInput in, std::byte* out) {
    StripState state{};
    state[fresh_vertex] = in.first_fresh;
    for (std::size_t at = 0; at < in.codes.size() * 2 && in.distances <= in.distances_end; ++at) {
        const StripCode& code = strip_codes[std::to_integer<std::size_t>(in.codes[at / 2]) >> at % 2 * 4 & 15];
        state = code.apply(state, in.distances);
        in.distances += code.distance_count;
        std::memcpy(out + at * triangle_size, state.data(), triangle_size);
    }
    return in.distances;
}

#ifdef KILN_SHUFFLES
/// A code's rules, for all parts of the state at once.
struct alignas(64) CodeShuffles {
    std::array<std::uint16_t, 8> state_picks, distance_picks, steps;
    std::size_t distance_count;
};

constexpr std::array<CodeShuffles, strip_codes.size()> code_shuffles = [] {
    constexpr std::uint16_t zero = 0x8080;
    const auto pick = [](std::uint32_t lane) { return static_cast<std::uint16_t>(lane * 0x0202 + 0x0100); };
    std::array<CodeShuffles, strip_codes.size()> all{};
    for (std::size_t number = 0; number < all.size(); ++number) {
        all[number].distance_count = strip_codes[number].distance_count;
        for (std::size_t part = 0; part < strip_part_count; ++part) {
            const auto [from, step, distance] = strip_codes[number].rules[part];
            all[number].state_picks[part] = pick(from);
            all[number].distance_picks[part] = distance == StripRule::no_distance ? zero : pick(distance);
            all[number].steps[part] = static_cast<std::uint16_t>(step);
        }
    }
    return all;
}();

KILN_SHUFFLES inline U16x8 next_state(U16x8 state, const CodeShuffles& code, const std::uint16_t*& distances) {
    const U16x8 named = shuffle_bytes(load_vector(distances), load_vector(code.distance_picks.data()));
    distances += code.distance_count;
    return shuffle_bytes(state, load_vector(code.state_picks.data())) + (load_vector(code.steps.data()) - named);
}

KILN_SHUFFLES const std::uint16_t* decode_simd(RunInput in, std::byte* out) {
    U16x8 state{};
    state[fresh_vertex] = in.first_fresh;
    for (const std::byte both : in.codes) {
        if (in.distances > in.distances_end) break;
        state = next_state(state, code_shuffles[std::to_integer<std::size_t>(both) % 16], in.distances);
        store(out, U64x2(state)[0]);
        state = next_state(state, code_shuffles[std::to_integer<std::size_t>(both) / 16], in.distances);
        store(out + triangle_size, U64x2(state)[0]);
        out += 2 * triangle_size;
    }
    return in.distances;
}
#endif

const std::uint16_t* decode_run(RunInput in, std::byte* out, [[maybe_unused]] Instructions instructions) {
#ifdef KILN_SHUFFLES
    if (instructions == Instructions::best && can_shuffle()) return decode_simd(in, out);
#endif
    return decode_scalar(in, out);
}

void join_planes(const unsigned char* __restrict planes, std::span<std::uint16_t> values) {
    for (std::size_t at = 0; at < values.size(); ++at)
        values[at] = static_cast<std::uint16_t>(planes[at] | planes[values.size() + at] << 8);
}

void widen(std::span<const std::uint16_t> narrow, std::uint32_t base, std::byte* __restrict out) {
    for (std::size_t at = 0; at < narrow.size(); ++at) store(out + at * sizeof(base), base + narrow[at]);
}

}  // namespace

bool StripDecoder::decode(std::span<const std::byte> stream, std::span<std::byte> indices, std::uint32_t index_size,
                          Instructions instructions) {
    StripHeader header;
    if (!take(stream, &header) || header.distance_count > indices.size() / index_size) return false;
    const std::size_t planes_size = std::size_t{header.distance_count} * 2;
    if (std::uint64_t{header.run_count} * sizeof(StripRun) + planes_size > stream.size()) return false;
    join_planes(as_uchars(stream.last(planes_size)), {distances_.data(), header.distance_count});
    std::span<const std::byte> runs = stream.first(header.run_count * sizeof(StripRun));
    std::span<const std::byte> codes = stream.first(stream.size() - planes_size).subspan(runs.size());

    const std::uint16_t* distances = distances_.data();
    const std::uint16_t* const distances_end = distances + header.distance_count;
    for (StripRun run; take(runs, &run);) {
        const std::size_t count = std::size_t{run.triangle_count} * 3;
        const std::size_t code_bytes = (run.triangle_count + 1U) / 2;
        if (count * index_size > indices.size() || code_bytes > codes.size()) return false;
        if (index_size == 2 && run.base != 0) return false;
        std::byte* const out = index_size == 2 ? indices.data() : reinterpret_cast<std::byte*>(narrow_.data());
        distances = decode_run({codes.first(code_bytes), distances, distances_end, run.first_fresh}, out, instructions);
        if (distances > distances_end) return false;
        if (index_size == 4) widen({narrow_.data(), count}, run.base, indices.data());
        indices = indices.subspan(count * index_size);
        codes = codes.subspan(code_bytes);
    }
    return indices.empty() && codes.empty() && distances == distances_end;
}

}  // namespace kiln
