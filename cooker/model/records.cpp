#include "cooker/model/records.hpp"

#include "cooker/base/diagnostics.hpp"

namespace kiln::cooker {

Text Records::add_text(std::string_view text) {
    if (text.empty()) return {};
    if (tables.strings.size() + text.size() >= no_index) fail({}, "the pack's names and other text exceed 4 GiB");
    const auto [entry, is_new] = texts_.try_emplace(std::string(text), Text{count_of(tables.strings), count_of(text)});
    if (is_new) {
        tables.strings.insert(tables.strings.end(), text.begin(), text.end());
        tables.strings.push_back('\0');
    }
    return entry->second;
}

std::string_view Records::text(Text text) const {
    return text.size == 0 ? std::string_view() : std::string_view(&tables.strings[text.offset], text.size);
}

}  // namespace kiln::cooker
