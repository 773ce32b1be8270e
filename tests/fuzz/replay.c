#include "fuzz/fuzz.h"

/* Runs each file named, and each of its beginnings in steps of a few bytes. */
int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        g_autofree char *bytes = NULL;
        size_t size = 0;
        g_assert_true(g_file_get_contents(argv[i], &bytes, &size, NULL));
        for (size_t length = size % 7; length <= size; length += 7) {
            g_autofree uint8_t *exact = g_memdup2(bytes, MAX(length, 1));
            LLVMFuzzerTestOneInput(exact, length);
        }
    }
    return argc > 1 ? 0 : 1;
}
