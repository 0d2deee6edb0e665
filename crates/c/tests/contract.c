/* What the header promises, through the plain names, and where glibc is no guide. */
#include <dirent.h>
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

#include "check.h"
#include "unishift_iconv.h"

#define FAILED ((size_t)-1)
#define LEN(array) (sizeof(array) / sizeof(*(array)))

static void expect(const char *to, const char *from, const char *input, size_t room, size_t result, int error,
                   size_t read, const char *due) {
    char output[64] = {0}, *in = (char *)input, *out = output;
    size_t left = strlen(input);
    iconv_t cd = iconv_open(to, from);
    errno = 0;
    CHECK(iconv(cd, &in, &left, &out, &room) == result && errno == error);
    CHECK(in == input + read && strcmp(output, due) == 0 && iconv_close(cd) == 0);
}

static void stops_and_counts(void) {
    expect("latin1", "utf-8", "né", 9, 0, 0, 3, "n\xE9");
    expect("utf-8", "latin1", "n\xE9", 2, FAILED, E2BIG, 1, "n");
    expect("latin1", "utf-8", "n\xC3", 9, FAILED, EINVAL, 1, "n");
    expect("latin1", "utf-8", "n\xFFz", 9, FAILED, EILSEQ, 1, "n");
    expect("latin1", "utf-8", "n€", 9, FAILED, EILSEQ, 1, "n");
    expect("ascii//TRANSLIT", "utf-8", "ß€!", 9, 2, 0, 6, "ssEUR!");
    expect("ascii//TRANSLIT", "utf-8", "ß€!", 4, FAILED, E2BIG, 2, "ss");
    expect("ascii//TRANSLIT", "utf-8", "ß\xFF", 9, FAILED, EILSEQ, 2, "ss");
    expect("ascii//IGNORE", "utf-8", "n€\xFFz", 9, 2, 0, 6, "nz");
    expect("ascii//IGNORE", "utf-8", "n€\xC3", 9, FAILED, EINVAL, 4, "n");
    expect("ascii//TRANSLIT//IGNORE", "utf-8", "ß\xFFz", 9, 2, 0, 4, "ssz");
    expect("shift_jis", "utf-8", "¥", 9, 1, 0, 2, "\\");
    expect("scsu", "utf-8", "Москва", 9, 0, 0, 12, "\x12\x9C\xBE\xC1\xBA\xB2\xB0");
    expect("latin1", "utf-8", "né", FAILED, 0, 0, 3, "n\xE9");
}

static void resetting(void) {
    char output[32] = {0}, *in = "日", *out = output, *none = NULL;
    size_t left = 3, room = 7;
    iconv_t cd = iconv_open("iso-2022-jp", "utf-8");
    CHECK(iconv(cd, &in, &left, &out, &room) == 0 && room == 2);
    CHECK(iconv(cd, NULL, NULL, &out, &room) == FAILED && errno == E2BIG && room == 2);
    room = 20;
    CHECK(iconv(cd, &none, &left, &out, &room) == 0 && strcmp(output, "\x1B$BF|\x1B(B") == 0);
    in = "日", left = 3;
    CHECK(iconv(cd, &in, &left, &out, &room) == 0 && iconv(cd, NULL, NULL, NULL, NULL) == 0);
    CHECK(iconv(cd, NULL, NULL, &out, &room) == 0 && room == 12 && iconv_close(cd) == 0);
}

static void bad_arguments(void) {
    const char *names[] = {"nonesuch", "auto", "utf-8//NONSENSE", "\xFF", NULL};
    for (size_t at = 0; at < LEN(names); at++) CHECK(iconv_open("utf-8", names[at]) == (iconv_t)-1 && errno == EINVAL);
    CHECK(iconv((iconv_t)-1, NULL, NULL, NULL, NULL) == FAILED && errno == EBADF);
    CHECK(iconv_close((iconv_t)-1) == -1 && iconv_close(NULL) == -1 && errno == EBADF);
}

static void one_shot(void) {
    char *output;
    size_t len, offset, large = 5 << 20;
    CHECK(unishift_convert("utf-8", "auto", "\xFF\xFE\xE9\0", 4, &output, &len, NULL) == 0);
    CHECK(len == 2 && memcmp(output, "é\0\0\0", 6) == 0);
    unishift_free(output);
    CHECK(unishift_convert("latin1", "utf-8", "ab€", 5, &output, &len, &offset) == FAILED);
    CHECK(errno == EILSEQ && offset == 2 && !output);
    CHECK(unishift_convert("auto", "utf-8", "", 0, &output, &len, NULL) == FAILED && errno == EINVAL);
    CHECK(unishift_convert("ascii//TRANSLIT", "utf-8", "€", 3, &output, &len, NULL) == 1 && len == 3);
    unishift_free(output);
    char *input = memset(malloc(large), 0xE9, large);
    CHECK(unishift_convert("utf-8", "latin1", input, large, &output, &len, NULL) == 0 && len == 2 * large);
    unishift_free(output);
    free(input);
}

static void unilib(void) {
    uint16_t moscow[] = {0x41C, 0x43E, 0x441, 0x43A, 0x432, 0x430, 0}, text[16], spans[16];
    uint8_t data[16];
    size_t len;
    CHECK(!unishift_unircsu_compress_string(moscow, 7, data, 16, &len) && len == 8);
    CHECK(memcmp(data, "\x12\x9C\xBE\xC1\xBA\xB2\xB0", 8) == 0);
    CHECK(!unishift_unircsu_string_len(data, 16, &len) && len == 7);
    CHECK(!unishift_unircsu_expand_string(data, 16, text, 16, &len) && memcmp(text, moscow, 14) == 0);
    CHECK(unishift_unircsu_expand_string(data, 16, text, 2, &len) == UNISHIFT_BUFFER_TOO_SHORT && len == 3);
    CHECK(unishift_unircsu_string_len(data, 5, &len) == UNISHIFT_ILLEGAL_DATA && len == 5);
    CHECK(!unishift_unircsu_compress_data(moscow, 6, data, 16, &len) && len == 7);
    CHECK(!unishift_unircsu_expand_data(data, 7, text, 16, &len) && len == 6);

    CHECK(!unishift_unicmprs_compress(moscow, 6, spans, 16, &len) && len == 5 && spans[1] == 0x0406);
    CHECK(unishift_unicmprs_is_compressed(spans, 5) && !unishift_unicmprs_is_compressed(moscow, 6));
    CHECK(!unishift_unicmprs_expanded_len(spans, 5, &len) && len == 6);
    CHECK(!unishift_unicmprs_expand(spans, 5, text, 16, &len) && memcmp(text, moscow, 12) == 0);
    CHECK(!unishift_unicmprs_compress_in_place(text, 6, &len) && memcmp(text, spans, 10) == 0);
    CHECK(unishift_unicmprs_compress_in_place(text, 5, &len) == UNISHIFT_ILLEGAL_CHARACTER && len == 0);
    CHECK(unishift_unicmprs_expand(NULL, 5, text, 16, &len) == UNISHIFT_BAD_ARGUMENT);
}

/* A copy of `bytes`, or room for them, that ends where any access faults. */
static void *before_guard(const void *bytes, size_t len) {
    size_t page = (size_t)sysconf(_SC_PAGESIZE), size = (len / page + 1) * page;
    char *start = mmap(NULL, size + page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(start != MAP_FAILED && mprotect(start + size, page, PROT_NONE) == 0);
    return bytes ? memcpy(start + size - len, bytes, len) : start + size - len;
}

static void iconv_with_unlimited_room(void) {
    size_t count = 400001, left = count, room = SIZE_MAX;
    char *in = memset(before_guard(NULL, count), 0x80, count), *output = before_guard(NULL, 3 * count), *out = output;
    iconv_t cd = iconv_open("utf-8", "cp1252");
    CHECK(iconv(cd, &in, &left, &out, &room) == 0 && left == 0 && room == SIZE_MAX - 3 * count);
    for (size_t at = 0; at < count; at++) CHECK(memcmp(output + 3 * at, "€", 3) == 0);
    in -= count, left = count, out = output, room = 3 * count - 1;
    CHECK(iconv(cd, &in, &left, &out, &room) == FAILED && errno == E2BIG && left == 1 && room == 2);
    left = SIZE_MAX;
    CHECK(iconv(cd, &in, &left, &out, &room) == FAILED && errno == EFAULT && iconv_close(cd) == 0);
    CHECK(unishift_convert("utf-8", "latin1", "a", SIZE_MAX, &output, &left, NULL) == FAILED && errno == EINVAL);
}

static void unilib_with_unlimited_lengths(void) {
    /* In SCSU's Unicode mode, U+4E00 has a zero byte that ends nothing. */
    uint16_t original[201] = {0};
    for (size_t at = 0; at < 200; at++) original[at] = at < 100 ? 0x4E00 + at % 3 : 'a' + at % 26;
    uint8_t roomy[1024];
    size_t size, len;
    CHECK(!unishift_unircsu_compress_string(original, 201, roomy, sizeof roomy, &size) && strlen((char *)roomy) < 9);
    uint16_t *text = before_guard(original, sizeof original), *copy = before_guard(NULL, sizeof original);
    uint8_t *data = before_guard(NULL, size);
    CHECK(!unishift_unircsu_compress_string(text, SIZE_MAX, data, SIZE_MAX, &len) && len == size);
    CHECK(memcmp(data, roomy, size) == 0);
    CHECK(!unishift_unircsu_string_len(data, SIZE_MAX, &len) && len == 201);
    CHECK(!unishift_unircsu_expand_string(data, 4096, copy, SIZE_MAX, &len) && len == 201);
    CHECK(memcmp(copy, original, sizeof original) == 0);

    uint16_t spans[201];
    CHECK(!unishift_unicmprs_compress(text, 201, spans, 201, &size));
    uint16_t *exact = before_guard(NULL, 2 * size);
    CHECK(!unishift_unicmprs_compress(text, 201, exact, SIZE_MAX, &len) && len == size);
    CHECK(!unishift_unicmprs_expand(exact, size, memset(copy, 0, sizeof original), SIZE_MAX, &len) && len == 201);
    CHECK(memcmp(copy, original, sizeof original) == 0);
    CHECK(unishift_unicmprs_expanded_len(exact, SIZE_MAX, &len) == UNISHIFT_BAD_ARGUMENT);
}

static void unilib_has_room_for_any_character(void) {
    for (uint32_t value = 0; value < 0xFFFE; value++) {
        uint16_t unit = (uint16_t)value, back;
        uint8_t data[8];
        size_t len;
        if (unit >= 0xD800 && unit < 0xE000) continue;
        CHECK(!unishift_unircsu_compress_data(&unit, 1, data, 8, &len));
        CHECK(!unishift_unircsu_expand_data(data, len, &back, 1, &len) && back == unit);
        CHECK(!unishift_unicmprs_compress(&unit, 1, &back, 1, &len) && len == 1 && back == unit);
    }
}

static int thread_count(void) {
    int count = -2;
    DIR *tasks = opendir("/proc/self/task");
    while (readdir(tasks)) count++;
    closedir(tasks);
    return count;
}

int main(void) {
    struct sigaction before[32] = {0}, after;
    for (int signal = 1; signal < 32; signal++) sigaction(signal, NULL, &before[signal]);
    stops_and_counts();
    resetting();
    bad_arguments();
    one_shot();
    unilib();
    iconv_with_unlimited_room();
    unilib_with_unlimited_lengths();
    unilib_has_room_for_any_character();
    for (int signal = 1; signal < 32; signal++)
        CHECK(sigaction(signal, NULL, &after) == 0 && after.sa_handler == before[signal].sa_handler);
    CHECK(thread_count() == 1);
    puts(unishift_version());
    return 0;
}
