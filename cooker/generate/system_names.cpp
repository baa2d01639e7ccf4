#include "cooker/generate/system_names.hpp"

#include <fmt/format.h>

#include "cooker/base/strings.hpp"

namespace kiln::cooker {
namespace {

/// Those that `cpp_identifier` has always avoided are not repeated here.
constexpr std::string_view system_macros =
    "complex d_fileno h_addr h_errno hyper ifa_broadaddr ifa_dstaddr ifc_buf ifc_req ifr_addr ifr_bandwidth "
    "ifr_broadaddr ifr_data ifr_dstaddr ifr_flags ifr_hwaddr ifr_ifindex ifr_map ifr_metric ifr_mtu ifr_name "
    "ifr_netmask ifr_newname ifr_qlen ifr_slave imaginary math_errhandling noreturn s6_addr s6_addr16 s6_addr32 "
    "s_addr s_host s_imp s_net sa_handler sa_sigaction sched_priority si_addr si_addr_lsb si_arch si_band "
    "si_call_addr si_fd si_int si_lower si_overrun si_pid si_pkey si_ptr si_status si_stime si_syscall si_timerid "
    "si_uid si_upper si_utime si_value sigev_notify_attributes sigev_notify_function st_atime st_birthtime "
    "st_ctime st_mtime";

struct SystemHeader {
    std::string_view guard;  ///< The middle of the macro that guards it.
    std::string_view iso_names;
    std::string_view posix_names;  ///< Which Windows lacks.
};

constexpr auto system_headers = std::to_array<SystemHeader>({
    {"CTYPE", "isalnum isalpha isblank isdigit isspace tolower toupper", "isascii toascii"},
    {"DIRENT", "", "alphasort dirent opendir readdir scandir"},
    {"FCNTL", "", "creat fcntl flock open splice tee"},
    {"MATH",
     "acos asin atan atan2 cbrt ceil cos cosh erf exp exp2 fabs floor fma fmax fmin fmod hypot log log10 "
     "log2 modf nan pow remainder rint round sin sinh sqrt tan tanh trunc",
     "finite gamma j0 j1 jn significand y0 y1 yn"},
    {"POLL", "", "poll pollfd"},
    {"SCHED", "", "clone unshare"},
    {"SIGNAL", "raise signal", "kill sigaction sigset sigval"},
    {"STDIO", "fclose fopen fread fwrite getc getchar printf putc puts remove rename rewind scanf tmpfile",
     "getline popen"},
    {"STDLIB",
     "abort abs atexit atof atoi bsearch calloc div exit free getenv labs malloc qsort rand realloc srand "
     "system",
     "random realpath setenv setstate srandom"},
    {"STRING", "memcpy memset strcat strcpy strlen", "basename"},
    {"STRINGS", "", "bcopy bzero ffs index rindex"},
    {"SYSLOG", "", "syslog"},
    {"TIME", "asctime clock ctime gmtime localtime mktime time timespec", "daylight getdate timezone tzname"},
    {"UNISTD", "",
     "access acct alarm brk chdir close crypt daemon dup environ fork link nice pause pipe read revoke "
     "rmdir sleep swab symlink sync syscall truncate unlink write"},
    {"SYS_MMAN", "", "mmap"},
    {"SYS_SELECT", "", "select"},
    {"SYS_SOCKET", "", "accept bind connect linger listen recv send shutdown socket"},
    {"SYS_STAT", "", "chmod mkdir stat umask"},
    {"SYS_TIMES", "", "times"},
    {"SYS_TYPES", "", "uint ulong ushort"},
    {"SYS_WAIT", "", "wait"},
});

}  // namespace

bool is_system_macro(std::string_view name) {
    static const std::vector<std::string_view> names = split(system_macros, ' ');
    return contains(names, name);
}

std::string declared_by_system_if(std::string_view name) {
    for (const auto& [guard, iso_names, posix_names] : system_headers) {
        // As glibc and musl spell it, as Apple and Android do, and as Microsoft and MinGW do.
        std::string is_included = fmt::format("defined _{0}_H || defined _{0}_H_ || defined _INC_{0}", guard);
        if (contains(split(iso_names, ' '), name)) return is_included;
        if (contains(split(posix_names, ' '), name)) return fmt::format("!defined _WIN32 && ({})", is_included);
    }
    return "";
}

}  // namespace kiln::cooker
