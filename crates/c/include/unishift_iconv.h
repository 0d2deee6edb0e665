/* Include this in the place of <iconv.h>, and a program's calls of iconv go to unishift. */
#ifndef UNISHIFT_ICONV_H
#define UNISHIFT_ICONV_H

#include "unishift.h"

/* Another header may include the system's. It must have been read before its names are taken. */
#if defined(__has_include)
#if __has_include(<iconv.h>)
#include <iconv.h>
#endif
#endif

#undef iconv_t
#undef iconv_open
#undef iconv
#undef iconv_close

#define iconv_t unishift_iconv_t
#define iconv_open unishift_iconv_open
#define iconv unishift_iconv
#define iconv_close unishift_iconv_close

#endif
