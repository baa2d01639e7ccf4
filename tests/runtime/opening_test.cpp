// Packs that are not whole files.
#include <fcntl.h>
#include <unistd.h>

#include "tests/support/device.hpp"

namespace kiln::test {
namespace {

class Opening : public OnDevice {
protected:
    void expect_loads(const Pack& pack, const DecodedPack& plain) {
        EXPECT_TRUE(pack.verify());
        expect_meshes_match(
            check(make_loader().load(pack, {.buffer_usage = readable.buffer_usage, .import_mapping = true})), plain);
    }

    /// It comes short of any byte from `end` on.
    static PackReader reader_of(const std::string& file, std::size_t end) {
        return [held = file.substr(0, end)](std::uint64_t offset, std::span<std::byte> out) {
            return offset > held.size() ? 0 : held.copy(reinterpret_cast<char*>(out.data()), out.size(), offset);
        };
    }
};

TEST_F(Opening, MemoryAndPartsOfFilesMayStartAnywhere) {
    for (const char* compression : {"none", "default", "small"}) {
        const DecodedPack plain = cook({test_data(""), "--meshlets", "--compression", compression});
        const std::string file = read("out.kpack");
        for (const std::size_t offset : {4, 5001}) {
            const std::string package = std::string(offset, 'x') + file + "more";
            expect_loads(check(Pack::view(std::as_bytes(std::span(package)).subspan(offset, file.size()))), plain);

            write("game.apk", package);
            const int descriptor = open("game.apk", O_RDONLY);
            const Result<Pack> pack = Pack::open_descriptor(descriptor, offset, file.size());
            EXPECT_EQ(Pack::open_descriptor(descriptor, offset + 5, file.size()).error().code, ErrorCode::io);
            EXPECT_EQ(Pack::open_descriptor(descriptor, UINT64_MAX, 2).error().code, ErrorCode::io);
            close(descriptor);
            ASSERT_TRUE(pack);
            expect_loads(*pack, plain);
        }
    }
    EXPECT_EQ(Pack::open_descriptor(-1, 0, 100).error().code, ErrorCode::io);
}

TEST_F(Opening, AReadThatFailsOrComesShortIsAnError) {
    const DecodedPack plain = cook({test_data("")});
    const std::string file = read("out.kpack");
    expect_loads(check(Pack::open_reader("level", file.size(), reader_of(file, file.size()))), plain);

    for (const std::size_t end : {0, 10, 500})
        EXPECT_EQ(Pack::open_reader("level", file.size(), reader_of(file, end)).error().code, ErrorCode::io);
    const Pack cut = check(Pack::open_reader("level", file.size(), reader_of(file, file.size() - 1)));
    EXPECT_THAT(make_loader().load(cut).error().message, AllOf(HasSubstr("level: "), HasSubstr("came short")));
    EXPECT_EQ(Pack::open_reader("level", file.size(), [](auto, auto) { return SIZE_MAX; }).error().code, ErrorCode::io);
    EXPECT_EQ(Pack::open_reader("level", file.size(), {}).error().code, ErrorCode::invalid_argument);
}

}  // namespace
}  // namespace kiln::test
