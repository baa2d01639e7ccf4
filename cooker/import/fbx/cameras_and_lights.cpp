// Cameras, which in FBX look along +X, and lights, which shine along -Y.
#include "cooker/import/fbx/cameras_and_lights.hpp"

#include <cmath>

#include "cooker/base/portable_math.hpp"

namespace kiln::cooker::fbx {
namespace {

constexpr double millimetres_in_inch = 25.4;

double positive_or(double value, double otherwise) {
    return value > 1e-9 && value < 1e9 ? value : otherwise;
}

double aspect_of(const Object& camera, glm::dvec2 film) {
    enum Mode : std::uint8_t { fixed_width = 3, fixed_height = 4 };
    const double width = positive_or(camera.number("AspectWidth", 0), film.x);
    const double height = positive_or(camera.number("AspectHeight", 0), film.y);
    // In these two modes, the other number is a ratio.
    const std::int64_t mode = camera.integer("AspectRatioMode", 0);
    return mode == fixed_width ? 1 / height : mode == fixed_height ? width : width / height;
}

/// Whether the picture's width is that of the film, and its height follows.
bool fits_width(const Object& camera, double aspect, glm::dvec2 film) {
    enum Fit : std::uint8_t { horizontal = 2, fill = 3, overscan = 4 };
    const std::int64_t fit = camera.integer("GateFit", 0);
    const bool is_wider = aspect > film.x / film.y;
    return fit == horizontal || (fit == fill && is_wider) || (fit == overscan && !is_wider);
}

double y_fov_of(const Object& camera, double aspect, double film_height) {
    enum Mode : std::uint8_t { both, horizontal, vertical, focal_length };
    const std::int64_t mode = camera.integer("ApertureMode", vertical);
    if (mode == focal_length)
        return 2 *
               portable::atan(film_height * millimetres_in_inch / 2 / positive_or(camera.number("FocalLength", 0), 35));
    const double angle =
        glm::radians(std::min(positive_or(camera.number(mode == both ? "FieldOfViewY" : "FieldOfView", 0), 40), 179.0));
    return mode == horizontal ? 2 * portable::atan(portable::tan(angle / 2) / aspect) : angle;
}

CameraRecord read_camera(const Document& document, const Object& camera) {
    const glm::dvec2 film(positive_or(camera.number("FilmWidth", 0), 0.816),
                          positive_or(camera.number("FilmHeight", 0), 0.612));
    const double aspect = aspect_of(camera, film);
    const bool by_width = fits_width(camera, aspect, film);
    CameraRecord record{.aspect_ratio = static_cast<float>(aspect),
                        .z_near = static_cast<float>(positive_or(camera.number("NearPlane", 0), 0.1)),
                        .z_far = static_cast<float>(positive_or(camera.number("FarPlane", 0), 100))};
    if (camera.integer("CameraProjectionType", 0) != 1) {
        record.y_fov = static_cast<float>(y_fov_of(camera, aspect, by_width ? film.x / aspect : film.y));
        return record;
    }
    // Autodesk's tools show thirty units at a zoom of one. Blender's zoom is the width in metres.
    const double centimetres_in_unit = positive_or(document.settings.number("UnitScaleFactor", 0), 1);
    const double width_at_one = document.is_from_blender ? 100 / centimetres_in_unit : 30;
    const double half = positive_or(camera.number("OrthoZoom", 0), 1) * width_at_one / 2;
    const bool is_width = document.is_from_blender ? aspect >= 1 : by_width;
    record.projection = Projection::orthographic;
    record.x_mag = static_cast<float>(is_width ? half : half * aspect);
    record.y_mag = static_cast<float>(is_width ? half / aspect : half);
    return record;
}

LightRecord read_light(const Object& light, LightType type) {
    LightRecord record{.type = type};
    const glm::vec3 color = glm::clamp(light.vector("Color", 1) * light.number("Intensity", 100) / 100.0, 0.0, 1e30);
    record.intensity = std::max({color.r, color.g, color.b, 1.0F});
    record.color = convert<Float3>(color / record.intensity);
    if (type != LightType::spot) return record;
    // FBX gives the whole cone in degrees, and glTF the angle from its axis.
    const auto half_angle = [](double degrees) {
        return static_cast<float>(glm::radians(std::clamp(degrees, 0.0, 180.0) / 2));
    };
    record.outer_cone_angle = half_angle(light.number("OuterAngle", light.number("Cone angle", 45)));
    record.inner_cone_angle =
        std::min(half_angle(light.number("InnerAngle", light.number("HotSpot", 0))), record.outer_cone_angle);
    return record;
}

}  // namespace

void add_camera_or_light(const Document& document, const Object& attribute, std::uint32_t node, Model& model) {
    constexpr std::array light_types = {LightType::point, LightType::directional, LightType::spot};
    const std::string name = model.nodes[node].name;
    if (attribute.subtype == "Camera") {
        model.nodes.push_back({.parent = node,
                               .camera = count_of(model.cameras),
                               .rotation = glm::quatLookAtRH(glm::vec3(1, 0, 0), {0, 1, 0})});
        model.cameras.push_back({name, read_camera(document, attribute)});
    } else if (attribute.subtype == "Light") {
        const auto type = static_cast<std::uint64_t>(attribute.integer("LightType", 0));
        if (type >= light_types.size()) return document.note("dropping area and volume lights");
        model.nodes.push_back({.parent = node,
                               .light = count_of(model.lights),
                               .rotation = glm::quatLookAtRH(glm::vec3(0, -1, 0), {0, 0, -1})});
        model.lights.push_back({name, read_light(attribute, light_types[type])});
    }
}

}  // namespace kiln::cooker::fbx
