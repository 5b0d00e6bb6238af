// The little of Android's logging that gobind's JNI code uses, for a desktop.
#include <stdio.h>

#define __android_log_print(priority, tag, ...) (fprintf(stderr, __VA_ARGS__), fputc('\n', stderr))
