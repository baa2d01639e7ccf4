// Records of models: hierarchy, materials, textures, cameras, lights, skins and animation.
// Their meaning is that of glTF 2.0. Indices count from the start of the pack's table, not the model's.
#pragma once

#include <kiln/format/geometry.hpp>

namespace kiln {

/// One source file.
struct ModelRecord {
    Text name;
    Range nodes;
    Range meshes;
    Range materials;
    Range scenes;  ///< The first is the default scene.
    Range skins;
    Range clips;
    Range cameras;
    Range lights;
    Box box;        ///< Around the default scene in its rest pose, in world space.
    Text extras{};  ///< JSON, or empty.
    Range collisions{};
};

struct SceneRecord {
    Text name;
    Range roots;
    Text extras{};  ///< JSON, or empty.
};

struct RootRecord {
    std::uint32_t node = 0;
};

struct NodeRecord {
    Text name;
    Text extras;                      ///< JSON, or empty.
    std::uint32_t parent = no_index;  ///< A parent comes before its children.
    Range meshes;
    std::uint32_t skin = no_index;
    std::uint32_t camera = no_index;
    std::uint32_t light = no_index;
    Range weights;                       ///< Morph weights that replace the meshes' own.
    std::uint16_t in_default_scene = 1;  ///< Zero or one.
    std::uint16_t sheared = 0;           ///< One: `world` is exact, but the three parts below only come close.
    Float3 translation{};
    Float4 rotation{0, 0, 0, 1};  ///< A quaternion, w last.
    Float3 scale{1, 1, 1};
    Matrix4 world{};
};

enum class AlphaMode : std::uint32_t { opaque, mask, blend };

/// The places of `MaterialRecord::maps`.
enum class MapSlot : std::uint32_t { base_color, metallic_roughness, normal, occlusion, emissive };

struct MaterialRecord {
    Text name;
    Text extensions;  ///< A JSON object with the extensions that have no field here, or empty.
    Float4 base_color{1, 1, 1, 1};
    Float3 emissive{};
    float emissive_strength = 1;
    float metallic = 1;
    float roughness = 1;
    float normal_scale = 1;
    float occlusion_strength = 1;
    AlphaMode alpha_mode = AlphaMode::opaque;
    float alpha_cutoff = 0.5F;
    std::uint16_t double_sided = 0;
    std::uint16_t unlit = 0;
    std::array<std::uint32_t, 5> maps{no_index, no_index, no_index, no_index, no_index};
    Text extras{};  ///< JSON, or empty.

    [[nodiscard]] constexpr std::uint32_t map(MapSlot slot) const { return maps[static_cast<std::uint32_t>(slot)]; }
};

enum class Wrap : std::uint8_t { repeat, mirror, clamp };    ///< The values of `VkSamplerAddressMode`.
enum class Filter : std::uint8_t { nearest, linear, none };  ///< Those of `VkFilter`. `none` turns mipmaps off.

/// A material's use of a texture. The UV is scaled, then rotated, then offset.
struct MapRecord {
    std::uint32_t texture = 0;
    std::uint8_t uv_set = 0;
    Wrap wrap_u = Wrap::repeat;
    Wrap wrap_v = Wrap::repeat;
    Filter mag_filter = Filter::linear;
    Filter min_filter = Filter::linear;
    Filter mip_filter = Filter::linear;
    std::uint16_t padding = 0;
    Float2 offset{};
    Float2 scale{1, 1};
    float rotation = 0;
};

/// What glTF's material extensions add. A map's channels, and how it combines with the factor, are as they define.
enum class MaterialInput : std::uint32_t {
    transmission,
    clearcoat,
    clearcoat_roughness,
    clearcoat_normal,  ///< The factor is the map's scale.
    sheen_color,
    sheen_roughness,
    specular,
    specular_color,
    thickness,
    attenuation_color,
    attenuation_distance,  ///< Infinite unless the source sets it.
    iridescence,
    iridescence_ior,
    iridescence_thickness,  ///< The factors are the minimum and the maximum.
    anisotropy,             ///< The factors are the strength and the rotation.
    ior,
    dispersion,
    diffuse_transmission,
    diffuse_transmission_color,
};

/// Sorted by material and input. A material has one for each input of each extension that it uses.
struct InputRecord {
    std::uint32_t material = 0;
    MaterialInput input = MaterialInput::transmission;  ///< A newer cooker may write values that are not listed.
    std::uint32_t map = no_index;
    Float3 factor{};  ///< A colour, or one or two numbers and then zeros.
};

/// One look of a model, from `KHR_materials_variants`. Sorted by model.
struct VariantRecord {
    Text name;
    std::uint32_t model = 0;
    Range choices;
};

/// Within a variant, sorted by mesh. A mesh that has none keeps its own material.
struct ChoiceRecord {
    std::uint32_t mesh = 0;
    std::uint32_t material = 0;
};

enum class TextureRole : std::uint32_t {
    color,   ///< sRGB colour, with linear alpha.
    normal,  ///< Tangent-space X and Y. The shader derives Z.
    mask,    ///< One linear channel, in red.
    data,    ///< Linear channels.
    height,  ///< One linear channel of sixteen bits, in red.
    lut,     ///< A colour grade: a volume with red along X, green along Y and blue along Z.
};

/// The values of `VkComponentSwizzle`.
enum class ChannelSource : std::uint8_t { same, zero, one, r, g, b, a };

/// Where a shader's red, green, blue and alpha come from.
using Swizzle = std::array<ChannelSource, 4>;

struct TextureRecord {
    Text name;
    std::uint32_t format = 0;  ///< A `VkFormat`.
    TextureRole role = TextureRole::color;
    std::uint32_t width = 0;
    std::uint32_t height = 0;
    std::uint32_t level_count = 1;
    std::uint32_t layer_count = 1;  ///< Six for each cube.
    std::uint32_t cube = 0;
    std::uint32_t blob = 0;   ///< Largest level first. A level holds all layers and is padded to 16 bytes.
    Swizzle swizzle{};        ///< The loader's views apply this. A view of the game's own must too.
    float psnr = 0;           ///< Of level 0 against its source, in dB. Infinite: nothing was lost. Zero: not known.
    std::uint32_t depth = 0;  ///< Of a volume, which is a 3D image of one layer. Zero: a 2D image.
    std::uint16_t array = 0;  ///< One: its view is that of an array, even with one layer.
    std::uint16_t dropped_levels = 0;  ///< The finer levels that a size cap has left out.
};

enum class Projection : std::uint32_t { perspective, orthographic };

struct CameraRecord {
    Text name;
    Projection projection = Projection::perspective;
    float y_fov = 0;
    float aspect_ratio = 0;  ///< Zero: that of the viewport.
    float x_mag = 0;
    float y_mag = 0;
    float z_near = 0;
    float z_far = 0;  ///< Zero: infinite.
};

enum class LightType : std::uint32_t { directional, point, spot };

struct LightRecord {
    Text name;
    LightType type = LightType::point;
    Float3 color{1, 1, 1};
    float intensity = 1;
    float range = 0;  ///< Zero: infinite.
    float inner_cone_angle = 0;
    float outer_cone_angle = 0.7853982F;
};

struct SkinRecord {
    Text name;
    Range joints;  ///< A vertex's joint numbers count from the first of these.
};

struct JointRecord {
    std::uint32_t node = 0;
    Matrix4 inverse_bind{};
};

struct ClipRecord {
    Text name;
    Range channels;
    float duration = 0;
    std::uint32_t blob = 0;  ///< Floats: the times and values of all channels.
    float error = 0;         ///< The surface stays this near to where the source has it, in model units.

    // Root motion, if the cook took it out of the pose. A key is a time, X, Z, and an angle about +Y in radians: the
    // model is turned and then moved by those. Keys are interpolated linearly.
    std::uint32_t root_key_count = 0;
    std::uint32_t first_root_key = 0;  ///< In floats from the start of the blob.
};

enum class AnimatedProperty : std::uint32_t { translation, rotation, scale, weights };
enum class Interpolation : std::uint32_t { step, linear, cubic_spline };

struct ChannelRecord {
    std::uint32_t node = 0;
    AnimatedProperty property = AnimatedProperty::translation;
    Interpolation interpolation = Interpolation::linear;
    std::uint32_t key_count = 0;
    std::uint32_t width = 0;        ///< Floats in one value.
    std::uint32_t first_time = 0;   ///< In floats from the start of the clip's blob.
    std::uint32_t first_value = 0;  ///< Likewise. A spline key is in-tangent, value, out-tangent.
};

}  // namespace kiln
