// The library must load on glibc 2.26, wherever it was built. Later versions moved these functions into libc and gave
// them new symbol versions, so ask for the first ones. The JVM has loaded the libraries that used to hold them.
#pragma once

__asm__(".symver dlopen, dlopen@GLIBC_2.2.5");
__asm__(".symver dlsym, dlsym@GLIBC_2.2.5");
__asm__(".symver dladdr, dladdr@GLIBC_2.2.5");
