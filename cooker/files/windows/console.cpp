// Not every console understands UTF-8 or escape sequences, so text goes to it as UTF-16, and kiln's few sequences
// become calls. That leaves the console's own settings as they are.
#include <windows.h>

#include <iostream>
#include <string_view>

#include "cooker/files/platform.hpp"

namespace kiln::cooker {
namespace {

/// Takes over a stream that leads to a console. Each write must hold whole letters and whole sequences.
class ConsoleWriter : public std::streambuf {
public:
    ConsoleWriter(std::ostream& stream, DWORD standard_handle)
        : stream_(stream), console_(GetStdHandle(standard_handle)) {
        if (GetConsoleScreenBufferInfo(console_, &at_start_) != 0) before_ = stream.rdbuf(this);
    }

    ConsoleWriter(const ConsoleWriter&) = delete;
    ConsoleWriter& operator=(const ConsoleWriter&) = delete;

    ~ConsoleWriter() override {
        if (is_console()) stream_.rdbuf(before_);
    }

    [[nodiscard]] bool is_console() const { return before_ != nullptr; }

private:
    int_type overflow(int_type letter) override {
        if (letter != traits_type::eof()) write(std::string(1, traits_type::to_char_type(letter)));
        return traits_type::not_eof(letter);
    }

    std::streamsize xsputn(const char* data, std::streamsize size) override {
        constexpr std::string_view opening = "\x1B[";
        std::string_view text(data, size);
        for (;;) {
            const std::size_t start = text.find(opening);
            const std::size_t last = text.find_first_of("Km", start);
            if (last == std::string_view::npos) break;
            write(text.substr(0, start));
            text[last] == 'K' ? clear_rest_of_line() : set_color(text.substr(start, last - start));
            text.remove_prefix(last + 1);
        }
        write(text);
        return size;
    }

    void write(std::string_view text) const {
        std::wstring wide(text.size(), L'\0');
        const int room = static_cast<int>(text.size());
        const int size = MultiByteToWideChar(CP_UTF8, 0, text.data(), room, wide.data(), room);
        DWORD written = 0;
        WriteConsoleW(console_, wide.data(), size, &written, nullptr);
    }

    void clear_rest_of_line() const {
        CONSOLE_SCREEN_BUFFER_INFO now{};
        if (GetConsoleScreenBufferInfo(console_, &now) == 0) return;
        DWORD written = 0;
        FillConsoleOutputCharacterW(console_, L' ', now.dwSize.X - now.dwCursorPosition.X, now.dwCursorPosition,
                                    &written);
    }

    void set_color(std::string_view sequence) const {
        constexpr int foreground = FOREGROUND_RED | FOREGROUND_GREEN | FOREGROUND_BLUE | FOREGROUND_INTENSITY;
        int color = at_start_.wAttributes & foreground;
        if (sequence.ends_with("31")) color = FOREGROUND_INTENSITY | FOREGROUND_RED;
        if (sequence.ends_with("35")) color = FOREGROUND_INTENSITY | FOREGROUND_RED | FOREGROUND_BLUE;
        if (sequence.ends_with("36")) color = FOREGROUND_INTENSITY | FOREGROUND_GREEN | FOREGROUND_BLUE;
        SetConsoleTextAttribute(console_, static_cast<WORD>((at_start_.wAttributes & ~foreground) | color));
    }

    std::ostream& stream_;
    HANDLE console_;
    CONSOLE_SCREEN_BUFFER_INFO at_start_{};
    std::streambuf* before_ = nullptr;
};

}  // namespace

bool prepare_terminal() {
    static ConsoleWriter out(std::cout, STD_OUTPUT_HANDLE);
    static ConsoleWriter errors(std::cerr, STD_ERROR_HANDLE);
    return errors.is_console();
}

}  // namespace kiln::cooker
