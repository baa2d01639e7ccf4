// The codebook starts with an entry that holds anything. Then, from the commonest pattern down, one that would save
// enough gets an entry of its own, widened to the end of its last byte so that it holds other patterns too.
#include "cooker/pack/codecs/width_codebook.hpp"

#include <algorithm>

#include "cooker/base/small_set.hpp"
#include "cooker/model/numbering.hpp"

namespace kiln::cooker {
namespace {

/// The bytes that a new entry must save, in each of the passes. The best patterns so choose first.
constexpr std::array<std::uint32_t, 4> min_savings = {32, 12, 5, 2};

constexpr Widths each_lane = 0x0101010101010101;

std::uint32_t width_in(Widths widths, std::size_t lane) {
    return widths >> 8 * lane & 255;
}

std::uint32_t bits_of(Widths widths) {
    return static_cast<std::uint32_t>(widths * each_lane >> 56);
}

std::uint8_t bytes_for(Widths widths) {
    return static_cast<std::uint8_t>((bits_of(widths) + 7) / 8);
}

Widths widest_of(std::span<const Widths> widths_by_vertex) {
    Widths widest = 0;
    for (std::size_t lane = 0; lane < vector_lanes; ++lane) {
        std::uint32_t width = 0;
        for (const Widths pattern : widths_by_vertex) width = std::max(width, width_in(pattern, lane));
        widest |= Widths{width} << 8 * lane;
    }
    return widest;
}

Widths fill_last_byte(Widths entry, Widths widest) {
    constexpr std::uint32_t last_plain_width = CodebookEntry::widest_code - 1;
    for (std::size_t turn = 0; turn < 3 * vector_lanes && bits_of(entry) % 8 != 0; ++turn) {
        const std::size_t lane = turn % vector_lanes;
        if (width_in(entry, lane) < std::min(width_in(widest, lane), last_plain_width)) entry += Widths{1} << 8 * lane;
    }
    return entry;
}

CodebookEntry to_entry(Widths widths) {
    CodebookEntry entry;
    for (std::size_t lane = 0; lane < vector_lanes; ++lane)
        entry.widths |= std::min(width_in(widths, lane), CodebookEntry::widest_code) << CodebookEntry::code_bits * lane;
    return entry;
}

/// A distinct pattern, with the best entry for it so far.
struct WidthPattern {
    Widths widths;
    std::uint32_t count;
    std::uint8_t min_size;
    std::uint8_t size;
    std::uint8_t entry;
};

/// The entries so far, by their sizes and by the widths that they hold.
class CodebookIndex {
public:
    explicit CodebookIndex(Widths widest) { add(widest); }

    [[nodiscard]] const std::vector<CodebookEntry>& codebook() const { return codebook_; }

    void add(Widths entry) {
        of_size_[bytes_for(entry)].insert(codebook_.size());
        for (std::size_t lane = 0; lane < vector_lanes; ++lane) {
            for (std::uint32_t width = 0; width <= width_in(entry, lane); ++width)
                holding_[lane][width].insert(codebook_.size());
        }
        codebook_.push_back(to_entry(entry));
    }

    /// Gives a pattern the smallest entry that holds it.
    void assign(WidthPattern& pattern) const {
        EntrySet fitting = holding_[0][0];
        for (std::size_t lane = 0; lane < vector_lanes; ++lane)
            fitting &= holding_[lane][width_in(pattern.widths, lane)];
        for (std::uint8_t size = pattern.min_size; size < pattern.size; ++size) {
            EntrySet found = fitting;
            found &= of_size_[size];
            if (found.empty()) continue;
            pattern.size = size;
            pattern.entry = static_cast<std::uint8_t>(found.lowest());
        }
    }

private:
    using EntrySet = SmallSet<max_codebook_size>;

    std::vector<CodebookEntry> codebook_;
    std::array<EntrySet, vector_size + 1> of_size_;
    std::array<std::array<EntrySet, lane_width + 1>, vector_lanes> holding_;
};

/// The commonest first, and ties as they are. Most occur once, and pattern no sorting.
std::vector<WidthPattern*> by_count(std::span<WidthPattern> widths_by_vertex) {
    std::vector<WidthPattern*> order;
    for (WidthPattern& pattern : widths_by_vertex) order.push_back(&pattern);
    const auto singles =
        std::ranges::stable_partition(order, [](const WidthPattern* pattern) { return pattern->count > 1; });
    std::ranges::stable_sort(order.begin(), singles.begin(), std::greater(), &WidthPattern::count);
    return order;
}

}  // namespace

WidthCodebook choose_codebook(std::span<const Widths> widths_by_vertex) {
    const auto [numbers, firsts] = number_rows(bytes_of(widths_by_vertex), sizeof(Widths));
    std::vector<Widths> distinct;
    for (const std::uint32_t first : firsts) distinct.push_back(widths_by_vertex[first]);
    const Widths widest = widest_of(distinct);
    std::vector<WidthPattern> patterns;
    for (const Widths widths : distinct) patterns.push_back({widths, 0, bytes_for(widths), bytes_for(widest), 0});
    for (const std::uint32_t number : numbers) ++patterns[number].count;

    const std::vector<WidthPattern*> order = by_count(patterns);
    CodebookIndex index(widest);
    for (const std::uint32_t min_saving : min_savings) {
        const auto deserves_entry = [&](const WidthPattern& pattern) {
            return (pattern.size - pattern.min_size) * pattern.count >= min_saving;
        };
        for (WidthPattern* const pattern : order) {
            if (!deserves_entry(*pattern) || index.codebook().size() == max_codebook_size) continue;
            index.assign(*pattern);
            if (deserves_entry(*pattern)) index.add(fill_last_byte(pattern->widths, widest));
        }
    }
    for (WidthPattern& pattern : patterns) index.assign(pattern);

    WidthCodebook codebook{index.codebook()};
    for (const std::uint32_t number : numbers) codebook.choices.push_back(patterns[number].entry);
    return codebook;
}

}  // namespace kiln::cooker
