// A pack's tables while they are being filled.
#pragma once

#include <string>
#include <unordered_map>

#include <kiln/format/tables.hpp>

#include "cooker/base/bytes.hpp"

namespace kiln::cooker {

template <class Record>
using Rows = std::vector<Record>;

template <class Record>
std::span<const Record> rows(const Rows<Record>& table, Range range) {
    return std::span(table).subspan(range.first, range.count);
}

/// Adds records to the end of a table, and returns where they went.
template <class Record>
Range add_rows(Rows<Record>& table, const std::vector<Record>& more) {
    table.insert(table.end(), more.begin(), more.end());
    return {count_of(table) - count_of(more), count_of(more)};
}

template <class Record>
std::uint32_t add_row(Rows<Record>& table, const Record& record) {
    table.push_back(record);
    return count_of(table) - 1;
}

/// Tables, and the text that they refer to.
class Records {
public:
    Tables<Rows> tables;

    /// Equal text that is already here is used instead.
    Text add_text(std::string_view text);
    [[nodiscard]] std::string_view text(Text text) const;

private:
    std::unordered_map<std::string, Text> texts_;
};

}  // namespace kiln::cooker
