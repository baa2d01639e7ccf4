#include "cooker/generate/identifiers.hpp"

#include <fmt/format.h>

#include <kiln/format/container.hpp>

#include "cooker/base/strings.hpp"
#include "cooker/texture/read/read.hpp"

namespace kiln::cooker {
namespace {

constexpr std::string_view reserved_words =
    "alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t class compl "
    "concept const consteval constexpr constinit const_cast continue co_await co_return co_yield decltype default "
    "delete do double dynamic_cast else enum explicit export extern false float for friend goto if inline int long "
    "mutable namespace new noexcept not not_eq nullptr operator or or_eq private protected public register "
    "reinterpret_cast requires return short signed sizeof static static_assert static_cast struct switch template this "
    "thread_local throw true try typedef typeid typename typeof union unsigned using virtual void volatile wchar_t "
    "while xor xor_eq contract_assert std kiln main "
    // Macros of the C library, of GNU dialects and of Windows.
    "assert errno offsetof stdin stdout stderr linux unix i386 near far small interface pascal cdecl NULL EOF";

std::string_view without_extension(std::string_view name) {
    // What ends a model's texture is its role, and a second role would take the short form away again.
    if (name.find('#') != std::string_view::npos && contains(texture_role_names, name.substr(name.rfind('.') + 1)))
        return name;
    const std::size_t dot = name.find_last_of("./#[=");
    return dot != std::string_view::npos && dot != 0 && name[dot] == '.' && !name.ends_with(']') ? name.substr(0, dot)
                                                                                                 : name;
}

}  // namespace

std::string identifier_words(std::string_view name) {
    std::string text;
    for (const char letter : name) {
        if (is_alphanumeric(letter)) {
            text += letter;
        } else if (static_cast<unsigned char>(letter) >= 0x80) {
            text += fmt::format("x{:02x}", static_cast<unsigned char>(letter));
        } else if (!text.empty() && !text.ends_with('_')) {
            text += '_';
        }
    }
    if (text.ends_with('_')) text.pop_back();
    return text.empty() ? "unnamed" : text;
}

std::string cpp_identifier(std::string_view name) {
    static const std::vector<std::string_view> reserved = split(reserved_words, ' ');
    const std::string text = identifier_words(name);
    return is_digit(text[0]) ? "n" + text : contains(reserved, text) ? text + "_" : text;
}

std::string clear_of_macros(std::string_view name) {
    return std::ranges::any_of(name, is_lower) ? std::string(name) : to_lower(name);
}

std::string asset_identifier(std::string_view name) {
    return cpp_identifier(clear_of_macros(name));
}

std::string cpp_string_literal(std::string_view text) {
    std::string literal = "\"";
    for (const char letter : text) {
        const bool is_plain = letter >= ' ' && letter <= '~' && letter != '"' && letter != '\\' && letter != '?';
        literal += is_plain ? std::string(1, letter) : fmt::format("\\{:03o}", static_cast<unsigned char>(letter));
    }
    return literal + '"';
}

std::vector<std::vector<std::string>> asset_identifiers(std::span<const std::string_view> names, bool drop_extensions) {
    std::map<std::string, int> wholes;
    std::map<std::string, int> stems;
    Scope scope;
    std::vector<std::vector<std::string>> identifiers(names.size());
    for (int rank = 0; rank <= max_image_file_rank; ++rank) {
        std::vector<std::size_t> turn;
        for (std::size_t at = 0; at < names.size(); ++at) {
            if (image_file_rank(path_from_utf8(names[at])) != rank) continue;
            turn.push_back(at);
            ++wholes[asset_identifier(names[at])];
            ++stems[asset_identifier(without_extension(names[at]))];
        }
        for (const std::size_t at : turn) {
            const std::string whole = asset_identifier(names[at]);
            const std::string stem = asset_identifier(without_extension(names[at]));
            const auto suffix = static_cast<std::uint32_t>(hash_name(names[at]));
            identifiers[at] = {scope.claim(wholes[whole] == 1 ? whole : fmt::format("{}_{:08x}", whole, suffix))};
            if (drop_extensions && stems[stem] == 1 && !wholes.contains(stem))
                identifiers[at].push_back(scope.claim(stem));
        }
    }
    return identifiers;
}

std::string Scope::claim(std::string_view name) {
    std::string text = cpp_identifier(name);
    if (taken_.insert(text).second) return text;
    const auto numbered = [&](int number) { return cpp_identifier(fmt::format("{}_{}", name, number)); };
    int& number = last_numbers_.try_emplace(numbered(0), 1).first->second;
    do text = numbered(++number);
    while (!taken_.insert(text).second);
    return text;
}

std::string FlatScope::claim(std::string_view prefix, std::string_view name) {
    const std::string joined = identifier_words(fmt::format("{}_{}", prefix, name));
    const auto hash = static_cast<std::uint32_t>(hash_name(prefix));
    std::set<std::uint32_t>& colliding = prefix_hashes_[joined];
    colliding.insert(hash);
    return scope_.claim(colliding.size() == 1 ? joined : fmt::format("{}_{:08x}", joined, hash));
}

}  // namespace kiln::cooker
