// From users' names to identifiers and literals that are valid whatever the name.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <span>
#include <string>
#include <vector>

namespace kiln::cooker {

/// Letters and digits joined by single underscores. A byte outside ASCII becomes its hexadecimal value.
std::string identifier_words(std::string_view name);

/// The same, kept clear of C++ keywords, common macros and the names that generated code relies on.
std::string cpp_identifier(std::string_view name);

/// Lowers a name in capitals, since macros are in capitals and nobody can list them all.
std::string clear_of_macros(std::string_view name);

/// Both of those.
std::string asset_identifier(std::string_view name);

std::string cpp_string_literal(std::string_view text);

/// For each asset, its identifiers: one from its whole name, and one without the extension if no other asset has that.
/// Where whole names collide too, each gets a suffix that depends on its name alone. WebP, TIFF and OpenEXR images
/// get what the others have left.
std::vector<std::vector<std::string>> asset_identifiers(std::span<const std::string_view> names, bool drop_extensions);

/// Hands out identifiers, numbering repeats.
class Scope {
public:
    std::string claim(std::string_view name);

private:
    std::set<std::string> taken_;
    std::map<std::string, int> last_numbers_;  ///< By the identifier that a name gives with a zero.
};

/// Hands out identifiers that join a prefix and a name. Where two prefixes give the same one, as `a` with `b_c` and
/// `a_b` with `c`, each gets a hash of its prefix, so that no identifier passes from one owner to another.
class FlatScope {
public:
    std::string claim(std::string_view prefix, std::string_view name);

    /// Frees all identifiers, but remembers the collisions. So only the second round of claims is right.
    void start_again() { scope_ = {}; }

private:
    Scope scope_;
    std::map<std::string, std::set<std::uint32_t>> prefix_hashes_;
};

}  // namespace kiln::cooker
