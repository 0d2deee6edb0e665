/* For LD_PRELOAD in tests: gives unishift the plain names, and says on standard error what is opened. */
#include <stdio.h>

#include "unishift.h"

void *iconv_open(const char *to, const char *from) {
    fprintf(stderr, "shim: %s to %s\n", from, to);
    return unishift_iconv_open(to, from);
}

size_t iconv(void *cd, char **in, size_t *in_left, char **out, size_t *out_left) {
    return unishift_iconv(cd, in, in_left, out, out_left);
}

int iconv_close(void *cd) { return unishift_iconv_close(cd); }
