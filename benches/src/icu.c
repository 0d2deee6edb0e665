/* ICU's symbols carry its version, which only its headers know. A failure gives -1. */
#include <unicode/ucnv.h>

UConverter *shim_open(const char *name) {
    UErrorCode status = U_ZERO_ERROR;
    return ucnv_open(name, &status);
}

int32_t shim_decode(UConverter *converter, const char *input, int32_t len, UChar *output, int32_t room) {
    UErrorCode status = U_ZERO_ERROR;
    int32_t written = ucnv_toUChars(converter, output, room, input, len, &status);
    return U_SUCCESS(status) ? written : -1;
}

int32_t shim_encode(UConverter *converter, const UChar *text, int32_t len, char *output, int32_t room) {
    UErrorCode status = U_ZERO_ERROR;
    int32_t written = ucnv_fromUChars(converter, output, room, text, len, &status);
    return U_SUCCESS(status) ? written : -1;
}
