/* race TO FROM FILE PIECE
 *
 * Converts FILE in calls of PIECE bytes with glibc and with unishift, in turns, and prints the best seconds of
 * each. A character that a piece cuts goes into the next call. */
#include <iconv.h>
#include <time.h>

#include "check.h"
#include "unishift.h"

typedef size_t convert_fn(void *, char **, size_t *, char **, size_t *);

static double seconds(convert_fn *convert, void *cd, char *text, size_t size, size_t piece, char *output) {
    struct timespec start, end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    for (char *in = text; in < text + size;) {
        size_t left = (size_t)(text + size - in), room = 4 * piece;
        left = left < piece ? left : piece;
        char *out = output;
        CHECK(convert(cd, &in, &left, &out, &room) != (size_t)-1 || errno == EINVAL);
    }
    clock_gettime(CLOCK_MONOTONIC, &end);
    return (double)(end.tv_sec - start.tv_sec) + 1e-9 * (double)(end.tv_nsec - start.tv_nsec);
}

int main(int count, char **arguments) {
    CHECK(count == 5);
    size_t size, piece = (size_t)atoi(arguments[4]);
    char *text = read_file(arguments[3], &size), *output = malloc(4 * piece);
    void *descriptors[] = {iconv_open(arguments[1], arguments[2]), unishift_iconv_open(arguments[1], arguments[2])};
    convert_fn *converters[] = {iconv, unishift_iconv};
    double best[] = {1e9, 1e9};
    for (int turn = 0; turn < 14; turn++) {
        double time = seconds(converters[turn % 2], descriptors[turn % 2], text, size, piece, output);
        best[turn % 2] = time < best[turn % 2] ? time : best[turn % 2];
    }
    printf("%.9f %.9f\n", best[0], best[1]);
    return 0;
}
