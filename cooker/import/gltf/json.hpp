#pragma once

#include <simdjson.h>

#include <algorithm>
#include <optional>

#include "cooker/base/bytes.hpp"
#include "cooker/base/diagnostics.hpp"

namespace kiln::cooker::gltf {

/// A JSON value, or the absence of one, that knows its path. A wrong type or range throws with that path.
class Json {
public:
    Json() = default;
    Json(std::optional<simdjson::dom::element> element, std::string path, const fs::path* file)
        : element_(element), path_(std::move(path)), file_(file) {}

    explicit operator bool() const { return element_.has_value(); }

    /// Members of an absent object are absent, and so are null ones.
    Json operator[](std::string_view key) const;
    [[nodiscard]] Json extension(std::string_view name) const { return (*this)["extensions"][name]; }

    /// Both are empty for an absent value.
    [[nodiscard]] std::vector<Json> items() const;
    [[nodiscard]] std::vector<std::pair<std::string_view, Json>> members() const;

    /// Without a default, an absent value throws.
    [[nodiscard]] std::uint64_t integer(std::optional<std::uint64_t> otherwise = std::nullopt) const;
    [[nodiscard]] float number(std::optional<float> otherwise = std::nullopt) const;
    [[nodiscard]] std::string_view string(std::optional<std::string_view> otherwise = std::nullopt) const;
    [[nodiscard]] bool flag() const;
    [[nodiscard]] std::vector<float> numbers() const;

    template <std::size_t Size>
    [[nodiscard]] std::array<float, Size> numbers(std::array<float, Size> otherwise) const {
        if (!*this) return otherwise;
        const std::vector<float> values = numbers();
        if (values.size() != Size) fail("must have {} numbers, but has {}", Size, values.size());
        std::ranges::copy(values, otherwise.begin());
        return otherwise;
    }

    /// An index into a list of `count` things called `what`.
    [[nodiscard]] std::uint32_t index(std::size_t count, std::string_view what) const;

    /// The position of this string in `names`.
    [[nodiscard]] std::uint32_t choice(std::span<const std::string_view> names,
                                       std::optional<std::string_view> otherwise = std::nullopt) const;

    /// The `name` member, or nothing.
    [[nodiscard]] std::string name() const { return std::string((*this)["name"].string("")); }

    /// Minified JSON. Empty for an absent value.
    [[nodiscard]] std::string text() const;

    [[nodiscard]] bool is_object() const { return element_ && element_->is_object(); }
    [[nodiscard]] bool is_array() const { return element_ && element_->is_array(); }
    [[nodiscard]] bool is_string() const { return element_ && element_->is_string(); }

    template <class... Args>
    [[noreturn]] void fail(fmt::format_string<Args...> format, Args&&... args) const {
        cooker::fail({*file_}, "{} {}", path_.empty() ? "the document" : path_,
                     fmt::format(format, std::forward<Args>(args)...));
    }

private:
    template <class Value>
    Value get(const char* type) const;

    std::optional<simdjson::dom::element> element_;
    std::string path_;
    const fs::path* file_ = nullptr;
};

}  // namespace kiln::cooker::gltf
