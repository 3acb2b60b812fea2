// A server that was built on an old glibc asks for this header, which has since become part of locale.h.
#include <locale.h>
