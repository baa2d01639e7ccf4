// The input's first bytes pick a codec and random data for it, and the rest damage its stream. Plain and vector
// instructions must agree on what that gives. KILN_FUZZ_CODEC keeps to one codec.
#include <cstdlib>
#include <map>

#include "tests/support/codec_trials.hpp"

namespace {

constexpr std::uint32_t trial_count = 2000;

/// Trials are kept, since making one takes longer than decoding it.
const kiln::test::CodecTrial& trial_for(std::uint32_t seed) {
    using namespace kiln::test;
    static std::map<std::uint32_t, CodecTrial> trials;
    const char* const only = std::getenv("KILN_FUZZ_CODEC");
    CodecTrial& trial = trials[seed];
    if (!trial.decode) trial = make_trial(only != nullptr ? only : trial_codecs[seed % trial_codecs.size()], seed);
    return trial;
}

struct Edit {
    std::uint16_t place;
    std::uint8_t kind;
    std::byte value;
};

void make_edit(const Edit& edit, kiln::test::Bytes& stream) {
    if (stream.empty()) return;
    const auto at = stream.begin() + static_cast<std::ptrdiff_t>(edit.place % stream.size());
    switch (edit.kind % 8) {
        case 0: stream.erase(at); break;
        case 1: stream.insert(at, edit.value); break;
        case 2: stream.erase(at, stream.end()); break;
        case 3: *at ^= edit.value; break;
        default: *at = edit.value;
    }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::byte* data, std::size_t size) {
    using namespace kiln;
    std::span<const std::byte> input(data, size);
    std::uint16_t seed = 0;
    if (!take(input, &seed)) return 0;
    const test::CodecTrial& trial = trial_for(seed % trial_count);

    test::Bytes stream = trial.stream;
    for (Edit edit{}; take(input, &edit);) make_edit(edit, stream);
    stream.shrink_to_fit();
    const std::optional<test::Bytes> decoded = trial.decode(stream, Instructions::best);
    if (decoded != trial.decode(stream, Instructions::plain)) std::abort();
    if (stream == trial.stream && decoded != trial.source) std::abort();
    return 0;
}
