/* against_glibc TO FROM FILE ROUNDS
 *
 * Gives glibc and unishift the same calls, with pieces and buffers of random sizes, and demands the same
 * result, errno, pointers and bytes after each. Every buffer is allocated at its exact size, for ASan. */
#include <iconv.h>

#include "check.h"
#include "unishift.h"

typedef size_t convert_fn(void *, char **, size_t *, char **, size_t *);

struct outcome {
    size_t result, read, written;
    int error;
    char *output;
};

static struct outcome call(convert_fn *convert, void *cd, const char *input, size_t len, size_t room) {
    char *start = input ? memcpy(malloc(len), input, len) : NULL, *in = start;
    struct outcome outcome = {.output = memset(malloc(room), '#', room)};
    char *out = outcome.output;
    size_t in_left = len, out_left = room;
    outcome.result = convert(cd, input ? &in : NULL, &in_left, &out, &out_left);
    outcome.error = outcome.result == (size_t)-1 ? errno : 0;
    outcome.read = len - in_left;
    outcome.written = room - out_left;
    CHECK((!input || in == start + outcome.read) && out == outcome.output + outcome.written);
    free(start);
    return outcome;
}

static size_t random_size(void) {
    static const int limits[] = {4, 4, 12, 70, 300, 9000};
    return (size_t)(rand() % limits[rand() % 6]);
}

int main(int count, char **arguments) {
    CHECK(count == 5);
    size_t size, calls = 0;
    char *text = read_file(arguments[3], &size);
    iconv_t theirs = iconv_open(arguments[1], arguments[2]);
    unishift_iconv_t ours = unishift_iconv_open(arguments[1], arguments[2]);
    CHECK(theirs != (iconv_t)-1 && ours != (unishift_iconv_t)-1);
    for (int round = atoi(arguments[4]); round > 0; round--) {
        for (size_t at = 0, is_done = 0; !is_done; calls++) {
            size_t len = random_size(), room = random_size();
            len = len < size - at ? len : size - at;
            const char *input = at < size ? text + at : NULL;
            struct outcome due = call(iconv, theirs, input, len, room);
            struct outcome found = call(unishift_iconv, ours, input, len, room);
            /* Where a character is lacking and would hardly fit, glibc's modules differ on which to say. */
            if (found.error == EILSEQ && due.error == E2BIG && room - due.written < 2) due.error = EILSEQ;
            if (found.result != due.result || found.error != due.error || found.read != due.read ||
                found.written != due.written || memcmp(found.output, due.output, due.written) != 0) {
                printf("%zu bytes from byte %zu into %zu: result %zd, errno %d, read %zu, wrote %zu; "
                       "glibc has %zd, %d, %zu, %zu\n",
                       len, at, room, found.result, found.error, found.read, found.written, due.result,
                       due.error, due.read, due.written);
                exit(1);
            }
            for (size_t beyond = found.written; beyond < room; beyond++) CHECK(found.output[beyond] == '#');
            at += found.read;
            /* As programs do, pass over what cannot be converted. Four bytes keep the wide forms in step. */
            if (found.error == EILSEQ || (found.error == EINVAL && at + (len - found.read) == size))
                at += size - at < 4 ? size - at : 4;
            is_done = !input && !found.error;
            free(due.output);
            free(found.output);
        }
    }
    printf("%zu calls\n", calls);
    CHECK(iconv_close(theirs) == 0 && unishift_iconv_close(ours) == 0);
    free(text);
    return 0;
}
