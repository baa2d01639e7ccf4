#pragma once

#include <optional>
#include <string>
#include <utility>

namespace kiln {

enum class ErrorCode {
    io,                ///< The file could not be opened, mapped or read.
    not_a_pack,        ///< It is some other kind of file.
    newer_format,      ///< It needs a newer runtime.
    damaged,           ///< It is cut short, fails a checksum or contradicts itself.
    not_found,         ///< The pack has no such asset.
    invalid_argument,  ///< The call was wrong.
    over_limit,        ///< The load would pass the caller's cap or a limit of the device.
    unsupported,       ///< The device lacks a feature that the load needs.
    out_of_memory,
    device_lost,
    vulkan,     ///< A Vulkan call failed in another way.
    cancelled,  ///< By `PendingLoad::cancel`.
};

struct Error {
    ErrorCode code = ErrorCode::invalid_argument;
    std::string message;
};

/// A value, or the error that stood in its way. Test it before using either.
template <class T>
class [[nodiscard]] Result {
public:
    Result(T value) : value_(std::move(value)) {}
    Result(Error error) : error_(std::move(error)) {}

    explicit operator bool() const { return value_.has_value(); }
    [[nodiscard]] const Error& error() const { return error_; }

    T& operator*() & { return *value_; }
    const T& operator*() const& { return *value_; }
    T&& operator*() && { return *std::move(value_); }
    T* operator->() { return &*value_; }
    const T* operator->() const { return &*value_; }

private:
    std::optional<T> value_;
    Error error_;
};

template <>
class [[nodiscard]] Result<void> {
public:
    Result() = default;
    Result(Error error) : failed_(true), error_(std::move(error)) {}

    explicit operator bool() const { return !failed_; }
    [[nodiscard]] const Error& error() const { return error_; }

private:
    bool failed_ = false;
    Error error_;
};

}  // namespace kiln
