/* unishift: conversion between Unicode forms and legacy encodings.
 *
 * No function starts a thread, installs a signal handler or keeps a pointer that it was given. All may be
 * called from any thread, but one descriptor by only one at a time. Input and output must not overlap.
 */
#ifndef UNISHIFT_H
#define UNISHIFT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Such as "1.1.0". */
const char *unishift_version(void);

/* ---- POSIX's iconv ---- */

typedef void *unishift_iconv_t;

/* Either name may end in //IGNORE, and tocode in //TRANSLIT.
 * Returns (unishift_iconv_t)-1 with errno EINVAL if a name is unknown or "auto". */
unishift_iconv_t unishift_iconv_open(const char *tocode, const char *fromcode);

/* Converts *inbuf into *outbuf, and moves the pointers and counts past what is done. Returns how many
 * characters were approximated, skipped or written as look-alikes; or (size_t)-1 with errno
 *   E2BIG   the next character does not fit;
 *   EILSEQ  *inbuf is at bad input, or at a character that the target lacks;
 *   EINVAL  *inbuf is at a sequence that the end of the input cuts short;
 *   EBADF   cd is NULL or -1;
 *   EFAULT  *inbytesleft is more than any array can have.
 * If inbuf or *inbuf is NULL, it returns to the initial state, first writing what the output needs in
 * order to end, unless outbuf or *outbuf is NULL too. No byte beyond the final *outbuf is touched, so
 * *outbytesleft may be SIZE_MAX if the room is surely enough. */
size_t unishift_iconv(unishift_iconv_t cd, char **inbuf, size_t *inbytesleft, char **outbuf,
                      size_t *outbytesleft);

/* Returns 0, or -1 with errno EBADF. */
int unishift_iconv_close(unishift_iconv_t cd);

/* ---- A whole buffer at once ---- */

/* Converts as the unishift command does, so fromcode may be "auto". *output gets memory for
 * unishift_free, with *output_len bytes and then four zero bytes. Returns the count that unishift_iconv
 * would; or (size_t)-1, with *output NULL and errno
 *   EILSEQ  the input cannot be converted at the byte *error_offset, which may be NULL if not wanted;
 *   EINVAL  a name is unknown, a pointer is NULL, or input_len is more than any array can have;
 *   ENOMEM  there is no memory for the output. */
size_t unishift_convert(const char *tocode, const char *fromcode, const void *input, size_t input_len,
                        char **output, size_t *output_len, size_t *error_offset);

void unishift_free(char *output);

/* ---- The compression of Sybase's Unilib ----
 *
 * Text is UTF-16 in the machine's byte order. Lengths and capacities count the elements of their arrays.
 * On success *result is the length of the output; after one of the first three errors it is the index in
 * the input at which that arose. Nothing is written beyond an output that fits, so a capacity may be
 * SIZE_MAX if the room is surely enough. One that does not fit may overwrite all of its capacity.
 */

typedef enum {
    UNISHIFT_OK = 0,
    UNISHIFT_BUFFER_TOO_SHORT = 1,
    UNISHIFT_ILLEGAL_CHARACTER = 2,
    /* Malformed data, or a string that has no terminator within its length. */
    UNISHIFT_ILLEGAL_DATA = 3,
    /* A pointer is NULL or misaligned, or a length is more than any array can have. */
    UNISHIFT_BAD_ARGUMENT = 4,
    /* A fault in the library, which the calls above report as errno EIO; or no memory for a copy of the output. */
    UNISHIFT_INTERNAL_ERROR = 5
} unishift_status;

/* SCSU, which stands in for the Reuters scheme; compatibility with Sybase's bytes is unverified.
 * A string ends at its first U+0000, which counts in *result; its length argument is only a limit,
 * and nothing after the terminator is read. */
unishift_status unishift_unircsu_compress_string(const uint16_t *text, size_t text_len, uint8_t *output,
                                                 size_t capacity, size_t *result);
unishift_status unishift_unircsu_expand_string(const uint8_t *data, size_t data_len, uint16_t *output,
                                               size_t capacity, size_t *result);
unishift_status unishift_unircsu_string_len(const uint8_t *data, size_t data_len, size_t *result);
unishift_status unishift_unircsu_compress_data(const uint16_t *text, size_t text_len, uint8_t *output,
                                               size_t capacity, size_t *result);
unishift_status unishift_unircsu_expand_data(const uint8_t *data, size_t data_len, uint16_t *output,
                                             size_t capacity, size_t *result);

/* Span compression, whose output is never longer than its input. */
unishift_status unishift_unicmprs_compress(const uint16_t *text, size_t text_len, uint16_t *output,
                                           size_t capacity, size_t *result);
unishift_status unishift_unicmprs_compress_in_place(uint16_t *text, size_t text_len, size_t *result);
unishift_status unishift_unicmprs_expand(const uint16_t *data, size_t data_len, uint16_t *output,
                                         size_t capacity, size_t *result);
unishift_status unishift_unicmprs_expanded_len(const uint16_t *data, size_t data_len, size_t *result);
/* 1 if data has a span, else 0. */
int unishift_unicmprs_is_compressed(const uint16_t *data, size_t data_len);

#ifdef __cplusplus
}
#endif

#endif
