#include "cooker/import/fbx/user_properties.hpp"

#include "cooker/base/from_chars.hpp"
#include "cooker/base/strings.hpp"
#include "cooker/files/text_decoder.hpp"
#include "cooker/import/extras.hpp"

namespace kiln::cooker::fbx {
namespace {

using Extras = std::map<std::string, ExtraValue>;

/// Exporters add these for themselves, and keep a material's inputs under names with a bar.
bool is_bookkeeping(std::string_view name) {
    return contains(Names<5>{"currentUVSet", "lockInfluenceWeights", "MaxHandle", "filmboxTypeID", "liw"}, name) ||
           name.starts_with("Maya|") || name.starts_with("3dsMax|");
}

std::string without_entities(std::string_view escaped) {
    constexpr auto entities =
        std::to_array<std::pair<std::string_view, char>>({{"&quot;", '"'}, {"&cr;", '\r'}, {"&lf;", '\n'}});
    std::string text;
    while (!escaped.empty()) {
        const auto entity =
            std::ranges::find_if(entities, [&](const auto& known) { return escaped.starts_with(known.first); });
        text += entity != entities.end() ? entity->second : escaped[0];
        escaped.remove_prefix(entity != entities.end() ? entity->first.size() : 1);
    }
    return to_valid_utf8(text);
}

/// As MAXScript's `getUserProp` reads it.
ExtraValue typed_value(std::string_view text) {
    const auto reads_as = [&](auto& number) {
        const auto [stop, error] = from_chars(text.data(), text.data() + text.size(), number);
        return error == std::errc() && stop == text.data() + text.size();
    };
    if (std::int64_t whole = 0; reads_as(whole)) return whole;
    if (double real = 0; reads_as(real) && std::isfinite(real)) return real;
    if (const std::string word = to_lower(text); word == "true" || word == "false") return word == "true";
    const bool is_quoted = text.size() >= 2 && text.starts_with('"') && text.ends_with('"');
    return std::string(is_quoted ? text.substr(1, text.size() - 2) : text);
}

/// 3ds Max has one text, with `key = value` or a key alone on each line.
void add_lines(std::string_view text, Extras& extras) {
    for (const std::string_view line : split(text, '\n')) {
        const std::size_t equals = line.find('=');
        if (const std::string key(trim(line.substr(0, equals))); !key.empty())
            extras[key] =
                equals == std::string_view::npos ? ExtraValue(true) : typed_value(trim(line.substr(equals + 1)));
    }
}

std::optional<ExtraValue> value_of(const Element& property) {
    constexpr std::size_t first = Object::first_value;
    const std::string type = to_lower(property.text(1));
    if (property.values.size() <= first || type == "blob") return std::nullopt;
    if (!property.has_number(first)) return without_entities(property.text(first));
    if (type == "bool") return property.number(first) != 0;
    if (type == "ulonglong" && property.integer(first) < 0)
        return static_cast<double>(static_cast<std::uint64_t>(property.integer(first)));
    if (contains(Names<5>{"int", "integer", "enum", "short", "ulonglong"}, type)) return property.integer(first);
    std::vector<double> numbers;
    // A single number may be followed by its limits.
    const bool is_vector = type.starts_with("vector") || type.starts_with("color") || type.starts_with("lcl ");
    for (std::size_t at = first; is_vector && property.has_number(at); ++at) numbers.push_back(property.number(at));
    return is_vector ? ExtraValue(numbers) : property.number(first);
}

}  // namespace

std::string extras_of(const Object& object) {
    constexpr std::size_t flags = 3;
    Extras extras;
    for (const Element& property : object.own_properties()) {
        const std::string_view name = property.text();
        if (property.text(flags).find('U') == std::string_view::npos || is_bookkeeping(name)) continue;
        if (name == "UDP3DSMAX") {
            add_lines(without_entities(property.text(Object::first_value)), extras);
        } else if (std::optional<ExtraValue> value = value_of(property)) {
            extras[without_entities(name)] = *std::move(value);
        }
    }
    return extras_from(extras);
}

}  // namespace kiln::cooker::fbx
