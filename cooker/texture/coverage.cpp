// Castaño (2010): find the threshold that gives the wanted coverage, and scale alpha so that it meets the cutoff. In a
// regular pattern such as a fence, so many texels average alike that no threshold comes close. Those are dithered.
#include "cooker/texture/coverage.hpp"

#include <cmath>

namespace kiln::cooker {
namespace {

/// Entry N is the share of texels whose alpha is N or more.
std::array<double, 257> coverages(const Pixels<Rgba8>& pixels) {
    std::array<double, 257> shares{};
    for (const Rgba8& texel : pixels.texels) ++shares[texel.a];
    for (std::size_t alpha = 256; alpha-- > 0;)
        shares[alpha] = shares[alpha] / static_cast<double>(pixels.texels.size()) + shares[alpha + 1];
    return shares;
}

void scale_alpha(Pixels<Rgba8>& pixels, int threshold, int cutoff) {
    for (Rgba8& texel : pixels.texels) texel.a = static_cast<std::uint8_t>(std::min(texel.a * cutoff / threshold, 255));
}

/// Roberts's R2 sequence (2018), as a fraction of 2^32. The texels below any rank are spread evenly.
std::uint32_t dither_rank(std::uint32_t x, std::uint32_t y) {
    return x * 0xC13FA9A9U + y * 0x91E10DA5U;
}

/// Of the texels whose alpha is `tied`, makes `passing` opaque and the rest clear, so that filtering keeps their areas.
void dither_ties(Pixels<Rgba8>& pixels, int tied, int cutoff, std::size_t passing) {
    std::vector<std::pair<std::uint32_t, std::uint32_t>> ranked;
    for (std::uint32_t at = 0; at < pixels.texels.size(); ++at) {
        if (pixels.texels[at].a == tied) ranked.emplace_back(dither_rank(at % pixels.width, at / pixels.width), at);
    }
    std::ranges::sort(ranked);
    scale_alpha(pixels, std::max(tied, 1), cutoff);
    for (std::size_t place = 0; place < ranked.size(); ++place)
        pixels.texels[ranked[place].second].a = place < passing ? 255 : 0;
}

}  // namespace

double coverage_of(const Pixels<Rgba8>& pixels, int cutoff) {
    return coverages(pixels)[cutoff];
}

void match_coverage(Pixels<Rgba8>& pixels, int cutoff, double wanted) {
    constexpr double max_error = 0.03;
    const std::array<double, 257> shares = coverages(pixels);
    const auto count = static_cast<double>(pixels.texels.size());
    int threshold = cutoff;
    for (int alpha = 1; alpha < 256; ++alpha) {
        if (std::abs(shares[alpha] - wanted) < std::abs(shares[threshold] - wanted)) threshold = alpha;
    }
    // A thin pattern must not vanish, however small its share.
    const double tolerance = std::max(std::min(max_error, wanted / 2), 0.5 / count);
    if (std::abs(shares[threshold] - wanted) <= tolerance) return scale_alpha(pixels, threshold, cutoff);

    int tied = 255;
    while (tied > 0 && shares[tied] < wanted) --tied;
    dither_ties(pixels, tied, cutoff, static_cast<std::size_t>(std::lround((wanted - shares[tied + 1]) * count)));
}

}  // namespace kiln::cooker
