// The book starts with a page that holds anything. Then, from the commonest need down, one that would save enough gets
// a page of its own, widened to the end of its last byte so that it holds other needs too.
#include "cooker/pack/codecs/width_book.hpp"

#include <algorithm>

#include "cooker/base/small_set.hpp"
#include "cooker/model/numbering.hpp"

namespace kiln::cooker {
namespace {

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

Widths widest_of(std::span<const Widths> needs) {
    Widths widest = 0;
    for (std::size_t lane = 0; lane < vector_lanes; ++lane) {
        std::uint32_t width = 0;
        for (const Widths need : needs) width = std::max(width, width_in(need, lane));
        widest |= Widths{width} << 8 * lane;
    }
    return widest;
}

Widths fill_last_byte(Widths page, Widths widest) {
    constexpr std::uint32_t last_plain_width = 14;
    for (std::size_t turn = 0; turn < 3 * vector_lanes && bits_of(page) % 8 != 0; ++turn) {
        const std::size_t lane = turn % vector_lanes;
        if (width_in(page, lane) < std::min(width_in(widest, lane), last_plain_width)) page += Widths{1} << 8 * lane;
    }
    return page;
}

BookPage to_page(Widths widths) {
    BookPage page;
    for (std::size_t lane = 0; lane < vector_lanes; ++lane)
        page.widths |= std::min(width_in(widths, lane), 15U) << 4 * lane;
    return page;
}

/// A distinct need, with the best page for it so far.
struct Need {
    Widths widths;
    std::uint32_t count;
    std::uint8_t least_size;
    std::uint8_t size;
    std::uint8_t page;
};

/// The pages so far, by their sizes and by the widths that they hold.
class Shelves {
public:
    explicit Shelves(Widths widest) { add(widest); }

    [[nodiscard]] const std::vector<BookPage>& book() const { return book_; }

    void add(Widths page) {
        of_size_[bytes_for(page)].insert(book_.size());
        for (std::size_t lane = 0; lane < vector_lanes; ++lane) {
            for (std::uint32_t width = 0; width <= width_in(page, lane); ++width)
                holding_[lane][width].insert(book_.size());
        }
        book_.push_back(to_page(page));
    }

    /// Gives a need the smallest page that holds it.
    void serve(Need& need) const {
        Pages fitting = holding_[0][0];
        for (std::size_t lane = 0; lane < vector_lanes; ++lane) fitting &= holding_[lane][width_in(need.widths, lane)];
        for (std::uint8_t size = need.least_size; size < need.size; ++size) {
            Pages found = fitting;
            found &= of_size_[size];
            if (found.empty()) continue;
            need.size = size;
            need.page = static_cast<std::uint8_t>(found.lowest());
        }
    }

private:
    using Pages = SmallSet<max_book_size>;
    static constexpr std::size_t widest_lane = 16;

    std::vector<BookPage> book_;
    std::array<Pages, vector_size + 1> of_size_;
    std::array<std::array<Pages, widest_lane + 1>, vector_lanes> holding_;
};

/// The commonest first, and ties as they are. Most occur once, and need no sorting.
std::vector<Need*> by_count(std::span<Need> needs) {
    std::vector<Need*> order;
    for (Need& need : needs) order.push_back(&need);
    const auto singles = std::ranges::stable_partition(order, [](const Need* need) { return need->count > 1; });
    std::ranges::stable_sort(order.begin(), singles.begin(), std::greater(), &Need::count);
    return order;
}

}  // namespace

WidthBook choose_book(std::span<const Widths> needs) {
    const auto [numbers, firsts] = number_rows(bytes_of(needs), sizeof(Widths));
    std::vector<Widths> distinct;
    for (const std::uint32_t first : firsts) distinct.push_back(needs[first]);
    const Widths widest = widest_of(distinct);
    std::vector<Need> served;
    for (const Widths widths : distinct) served.push_back({widths, 0, bytes_for(widths), bytes_for(widest), 0});
    for (const std::uint32_t number : numbers) ++served[number].count;

    const std::vector<Need*> order = by_count(served);
    Shelves shelves(widest);
    for (const std::uint32_t worth : {32, 12, 5, 2}) {
        const auto deserves_page = [&](const Need& need) {
            return (need.size - need.least_size) * need.count >= worth;
        };
        for (Need* const need : order) {
            if (!deserves_page(*need) || shelves.book().size() == max_book_size) continue;
            shelves.serve(*need);
            if (deserves_page(*need)) shelves.add(fill_last_byte(need->widths, widest));
        }
    }
    for (Need& need : served) shelves.serve(need);

    WidthBook book{shelves.book()};
    for (const std::uint32_t number : numbers) book.choices.push_back(served[number].page);
    return book;
}

}  // namespace kiln::cooker
