// The options that apply to an asset. One table of them drives the command line, `--help`, the manifest and the cache's
// key. Tests hold `kiln_add_pack` and the docs to it.
#pragma once

#include "cooker/assets/model_options.hpp"
#include "cooker/pack/blob_group.hpp"
#include "cooker/shader/shader.hpp"
#include "cooker/texture/options.hpp"

namespace kiln::cooker {

/// All that options can set. An asset reads the parts for its kind.
struct AssetOptions {
    ModelOptions model;
    TextureOptions texture;  ///< Its `storage` applies to a model's images too.
    ShaderOptions shader;
    EnvironmentOptions environment;
    std::optional<Compression> file_compression;  ///< Empty: that of the pack.
};

enum class OptionGroup : std::uint8_t {
    model,
    format,   ///< Any texture, and environments.
    image,    ///< Any image, be it a model's or an asset of its own.
    texture,  ///< An image that is an asset of its own.
    environment,
    shader,
};

enum class OptionType : std::uint8_t {
    flag,
    integer,
    number,
    number_or_auto,
    choice,
    layout,  ///< A manifest may define these, so each reader of options resolves them itself.

    // These are parsed from text.
    word,
    patterns,  ///< Any number of them.
    sizes,     ///< One number, or some like `color=1024`. A manifest writes those as a table.
};

/// The value of an option that is neither a layout nor parsed: 0 or 1 for a flag, and the index of a choice. Empty for
/// `auto`, and for an option that has not been given and has no fixed default.
using OptionValue = std::optional<double>;

struct OptionMember {
    OptionValue (*get)(const AssetOptions& options) = nullptr;
    void (*set)(AssetOptions& options, OptionValue value) = nullptr;

    // In place of those, for the types that are parsed. `parse` throws `std::invalid_argument` with a "must ...".
    void (*parse)(AssetOptions& options, std::span<const std::string> texts) = nullptr;
    void (*hash)(Hasher& hasher, const AssetOptions& options) = nullptr;
};

struct OptionRange {
    OptionType type;
    float min = 0;
    float max = 0;
    std::span<const std::string_view> choices{};

    /// At the precision of the options' own floats. False for NaN.
    [[nodiscard]] bool holds(double value) const;
};

struct Option {
    std::string_view name;  ///< The manifest's key.
    OptionGroup group;
    OptionMember member;
    OptionRange range;
    std::string_view help;

    /// On the command line, as in `--flip-uv`.
    [[nodiscard]] std::string flag() const;
};

std::span<const Option> all_options();

const Option& layout_option();

/// A key of `[[files]]`. It is not among `all_options`, since its flag sets the compression of the whole pack.
const Option& file_compression_option();

/// Those of some groups, in the order of the table.
std::vector<Option> options_in(std::span<const OptionGroup> groups);

/// Adds the value of each of those.
void hash_options(Hasher& hasher, const AssetOptions& options, std::span<const OptionGroup> groups);

}  // namespace kiln::cooker
