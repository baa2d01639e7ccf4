// Each level is a box filter of the one before, kept in floats so that rounding does not add up. An odd size takes
// three texels with weights, so that no row or column is lost. A box reads nothing beyond the edges. For levels that
// wrap, a blur that does comes first, and the two together are a tent filter.
#include "cooker/texture/mips.hpp"

#include <cmath>
#include <glm/geometric.hpp>

#include "cooker/base/threads/parallel.hpp"
#include "cooker/texture/coverage.hpp"
#include "cooker/texture/srgb.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

/// Keeps a fully transparent area from losing its colour, which filtering at its edge would show.
constexpr float min_weight = 1.0F / 1024;

/// The up to three texels of a row or column that one texel of the next level covers, with their shares.
struct Footprint {
    Footprint(std::uint32_t at, std::uint32_t size) : first(at * 2), count(size == 1 ? 1 : 2 + size % 2) {
        const auto half = static_cast<float>(mip_extent(size, 1));
        const auto position = static_cast<float>(at);
        shares = count == 3 ? glm::vec3(half - position, half, position + 1) / static_cast<float>(size)
                            : glm::vec3(1.0F / static_cast<float>(count));
    }

    std::uint32_t first;
    std::uint32_t count;
    glm::vec3 shares{};
};

/// A box filter. `read` gives a texel in a space where averaging is right.
template <class Texel, class Read>
void halve_row(const Pixels<Texel>& from, std::uint32_t y, Read read, std::span<glm::vec4> row) {
    if (from.width % 2 == 0 && from.height % 2 == 0) {
        const Texel* const upper = &from.at(0, std::size_t{2} * y);
        const Texel* const lower = upper + from.width;
        for (std::size_t x = 0; x < row.size(); ++x)
            row[x] =
                (read(upper[2 * x]) + read(upper[2 * x + 1]) + (read(lower[2 * x]) + read(lower[2 * x + 1]))) * 0.25F;
        return;
    }
    const Footprint down(y, from.height);
    for (std::uint32_t x = 0; x < row.size(); ++x) {
        const Footprint across(x, from.width);
        row[x] = glm::vec4(0);
        for (int line = 0; line < static_cast<int>(down.count); ++line) {
            for (int column = 0; column < static_cast<int>(across.count); ++column)
                row[x] += read(from.at(across.first + column, down.first + line)) *
                          (across.shares[column] * down.shares[line]);
        }
    }
}

constexpr std::uint32_t rows_in_task = 16;

/// Adds a level whose texels `write` makes from the filtered values, and returns those, for the next level.
template <class Texel, class From, class Read, class Write>
Pixels<glm::vec4> add_level(MipChain<Texel>& levels, const Pixels<From>& from, Read read, Write write) {
    Pixels<glm::vec4> filtered(mip_extent(from.width, 1), mip_extent(from.height, 1));
    Pixels<Texel> level(filtered.width, filtered.height);
    parallel_for((level.height + rows_in_task - 1) / rows_in_task, [&](std::size_t task) {
        for (std::size_t y = task * rows_in_task; y < std::min<std::size_t>((task + 1) * rows_in_task, level.height);
             ++y) {
            const std::span row(&filtered.at(0, y), filtered.width);
            halve_row(from, static_cast<std::uint32_t>(y), read, row);
            std::ranges::transform(row, &level.at(0, y), write);
        }
    });
    levels.push_back(std::move(level));
    return filtered;
}

/// The same for two levels, of an image whose height is a multiple of four. Only two rows of the first are held as
/// floats, which saves as much memory as the image has.
template <class Texel, class Read, class Write>
Pixels<glm::vec4> add_two_levels(MipChain<Texel>& levels, Read read, Write write) {
    const Pixels<Texel>& from = levels.back();
    Pixels<Texel> first(mip_extent(from.width, 1), from.height / 2);
    Pixels<Texel> second(mip_extent(from.width, 2), from.height / 4);
    Pixels<glm::vec4> filtered(second.width, second.height);
    parallel_for((second.height + rows_in_task - 1) / rows_in_task, [&](std::size_t task) {
        Pixels<glm::vec4> pair(first.width, 2);
        const auto top = static_cast<std::uint32_t>(task * rows_in_task);
        for (std::uint32_t y = top; y < std::min(top + rows_in_task, second.height); ++y) {
            for (const std::uint32_t line : {0, 1})
                halve_row(from, 2 * y + line, read, {&pair.at(0, line), pair.width});
            std::ranges::transform(pair.texels, &first.at(0, std::size_t{2} * y), write);
            const std::span row(&filtered.at(0, y), filtered.width);
            halve_row(pair, 0, std::identity(), row);
            std::ranges::transform(row, &second.at(0, y), write);
        }
    });
    levels.push_back(std::move(first));
    levels.push_back(std::move(second));
    return filtered;
}

/// The slices of one level of a volume, or a 2D level alone.
using Slices = std::vector<Pixels<glm::vec4>>;

Slices halved(const Slices& slices) {
    const std::uint32_t depth = count_of(slices);
    Slices half(mip_extent(depth, 1), {mip_extent(slices[0].width, 1), mip_extent(slices[0].height, 1), glm::vec4(0)});
    parallel_for(half.size(), [&](std::size_t z) {
        const Footprint deep(static_cast<std::uint32_t>(z), depth);
        std::vector<glm::vec4> row(half[z].width);
        for (int slice = 0; slice < static_cast<int>(deep.count); ++slice) {
            for (std::uint32_t y = 0; y < half[z].height; ++y) {
                halve_row(slices[deep.first + slice], y, std::identity(), row);
                for (std::size_t x = 0; x < row.size(); ++x) half[z].at(x, y) += row[x] * deep.shares[slice];
            }
        }
    });
    return half;
}

/// Weighs each texel's two neighbours along an axis at a quarter each. The ends of the axis are neighbours.
Slices blurred_around(const Slices& slices, int axis) {
    const glm::uvec3 size(slices[0].width, slices[0].height, slices.size());
    const auto at = [&](glm::uvec3 place, std::uint32_t steps) {
        place[axis] = (place[axis] + steps) % size[axis];
        return slices[place.z].at(place.x, place.y);
    };
    Slices blurred = slices;
    parallel_for(std::size_t{size.y} * size.z, [&](std::size_t row) {
        for (glm::uvec3 place(0, row % size.y, row / size.y); place.x < size.x; ++place.x)
            blurred[place.z].at(place.x, place.y) =
                (at(place, size[axis] - 1) + at(place, 1) + at(place, 0) * 2.0F) * 0.25F;
    });
    return blurred;
}

/// `chains` are one 2D image, or the slices of a volume.
template <class Texel, class Read, class Write>
void add_levels(std::span<MipChain<Texel>> chains, const TextureOptions& options, Read read, Write write) {
    if (!options.is_volume && !options.storage.wraps_mips) {
        MipChain<Texel>& levels = chains[0];
        if (levels.back().texels.size() == 1) return;
        Pixels<glm::vec4> filtered = levels.back().height % 4 == 0 ? add_two_levels(levels, read, write)
                                                                   : add_level(levels, levels.back(), read, write);
        while (filtered.texels.size() > 1) filtered = add_level(levels, filtered, std::identity(), write);
        return;
    }
    Slices slices;
    for (const MipChain<Texel>& levels : chains) {
        if (levels.size() == chains[0].size()) slices.push_back(each_texel(levels.back(), read));
    }
    while (slices.size() > 1 || slices[0].texels.size() > 1) {
        for (int axis = 0; options.storage.wraps_mips && axis < (options.is_volume ? 3 : 2); ++axis)
            slices = blurred_around(slices, axis);
        slices = halved(slices);
        for (std::size_t z = 0; z < slices.size(); ++z) chains[z].push_back(each_texel(slices[z], write));
    }
}

void add_color_levels(std::span<MipChain<Rgba8>> chains, const TextureOptions& options) {
    const SrgbTables& srgb = SrgbTables::get();
    const auto read = [&](Rgba8 texel) {
        const float weight = static_cast<float>(texel.a) * (1.0F / 255) + min_weight;
        return glm::vec4(srgb.to_linear(texel.r), srgb.to_linear(texel.g), srgb.to_linear(texel.b), 1) * weight;
    };
    const auto write = [&](const glm::vec4& value) {
        const glm::vec4 color = value * (1 / value.a);
        return Rgba8(srgb.to_code(color.r), srgb.to_code(color.g), srgb.to_code(color.b),
                     (value.a - min_weight) * 255 + 0.5F);
    };
    add_levels(chains, options, read, write);
}

void add_unweighted_color_levels(std::span<MipChain<Rgba8>> chains, const TextureOptions& options) {
    const SrgbTables& srgb = SrgbTables::get();
    const auto read = [&](Rgba8 texel) {
        return glm::vec4(srgb.to_linear(texel.r), srgb.to_linear(texel.g), srgb.to_linear(texel.b), texel.a);
    };
    const auto write = [&](const glm::vec4& value) {
        return Rgba8(srgb.to_code(value.r), srgb.to_code(value.g), srgb.to_code(value.b), value.a + 0.5F);
    };
    add_levels(chains, options, read, write);
}

/// From 0 to 255, as data is filtered.
Rgba8 to_unit_normal(const glm::vec4& value) {
    const glm::vec3 direction = glm::vec3(value) - 127.5F;
    const float length = glm::length(direction);
    return {(length > 1e-3F ? direction * (127.5F / length) : glm::vec3(0, 0, 127.5F)) + 128.0F, value.a + 0.5F};
}

void add_normal_levels(std::span<MipChain<Rgba8>> chains, const TextureOptions& options) {
    const auto write = [](const glm::vec4& value) { return to_unit_normal(value); };
    if (std::ranges::any_of(chains[0].back().texels, [](Rgba8 texel) { return texel.b > 128; }))
        return add_levels(
            chains, options, [](Rgba8 texel) { return glm::vec4(texel); }, write);

    // The map has only X and Y.
    const auto with_z = [](Rgba8 texel) {
        const glm::vec2 tilt = glm::vec2(texel) - 127.5F;
        return glm::vec4(texel.r, texel.g, 127.5F + std::sqrt(std::max(127.5F * 127.5F - glm::dot(tilt, tilt), 0.0F)),
                         texel.a);
    };
    add_levels(chains, options, with_z, write);
}

void complete_chains(std::span<MipChain<Rgba8>> chains, const TextureOptions& options) {
    const std::size_t given = chains[0].size();
    const auto widen = [](Rgba8 texel) { return glm::vec4(texel); };
    if (options.role == TextureRole::color && options.storage.has_unweighted_mips) {
        add_unweighted_color_levels(chains, options);
    } else if (options.role == TextureRole::color) {
        add_color_levels(chains, options);
    } else if (options.role == TextureRole::normal) {
        add_normal_levels(chains, options);
    } else {
        add_levels(chains, options, widen, [](const glm::vec4& value) { return Rgba8(value + 0.5F); });
    }
    const int cutoff = static_cast<int>(std::ceil(std::clamp(options.alpha_cutoff, 0.0F, 1.0F) * 255));
    if (cutoff == 0 || options.is_volume) return;
    const double coverage = coverage_of(chains[0][0], cutoff);
    for (Pixels<Rgba8>& level : std::span(chains[0]).subspan(given)) match_coverage(level, cutoff, coverage);
}

void complete_chains(std::span<MipChain<glm::vec4>> chains, const TextureOptions& options) {
    const auto same = [](const glm::vec4& value) { return value; };
    add_levels(chains, options, same, same);
}

template <class Texel>
void complete_layers(Layers<Texel>& layers, const TextureOptions& options) {
    if (options.is_volume) return complete_chains(layers, options);
    for (MipChain<Texel>& levels : layers) complete_chains(std::span(&levels, 1), options);
}

}  // namespace

void complete_mips(Layers<Rgba8>& layers, const TextureOptions& options) {
    complete_layers(layers, options);
}

void complete_mips(Layers<glm::vec4>& layers, const TextureOptions& options) {
    complete_layers(layers, options);
}

bool clamp_to_halves(Layers<glm::vec4>& layers) {
    bool is_clamped = false;
    for (MipChain<glm::vec4>& levels : layers) {
        for (Pixels<glm::vec4>& level : levels) {
            for (glm::vec4& texel : level.texels) {
                const glm::vec4 clamped = glm::clamp(texel, -largest_half, largest_half);
                is_clamped |= clamped != texel;
                texel = clamped;
            }
        }
    }
    return is_clamped;
}

}  // namespace kiln::cooker
