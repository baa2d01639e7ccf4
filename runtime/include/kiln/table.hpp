#pragma once

#include <cstddef>

#include <kiln/format/container.hpp>

namespace kiln {

/// Records read in place from a pack. Unlike a span it has a stride, since a newer cooker may write longer records.
template <class Record>
class Table {
public:
    class Iterator {
    public:
        using value_type = Record;
        using difference_type = std::ptrdiff_t;

        Iterator() = default;
        Iterator(const std::byte* at, std::size_t stride) : at_(at), stride_(stride) {}

        const Record& operator*() const { return *reinterpret_cast<const Record*>(at_); }
        const Record* operator->() const { return &**this; }
        bool operator==(const Iterator& other) const { return at_ == other.at_; }
        Iterator& operator++() { return *this = {at_ + stride_, stride_}; }
        Iterator operator++(int) { return {(at_ += stride_) - stride_, stride_}; }

    private:
        const std::byte* at_ = nullptr;
        std::size_t stride_ = 0;
    };

    Table() = default;
    Table(const std::byte* data, std::uint32_t size, std::size_t stride) : data_(data), size_(size), stride_(stride) {}

    [[nodiscard]] std::uint32_t size() const { return size_; }
    [[nodiscard]] bool empty() const { return size_ == 0; }
    [[nodiscard]] Iterator begin() const { return {data_, stride_}; }
    [[nodiscard]] Iterator end() const { return {data_ + size_ * stride_, stride_}; }

    const Record& operator[](std::size_t index) const { return *Iterator(data_ + index * stride_, stride_); }
    Table operator[](Range range) const { return {data_ + range.first * stride_, range.count, stride_}; }

private:
    const std::byte* data_ = nullptr;
    std::uint32_t size_ = 0;
    std::size_t stride_ = sizeof(Record);
};

}  // namespace kiln
