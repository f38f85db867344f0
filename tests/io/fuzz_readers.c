/* libFuzzer harness for the text parsers; tests/io/fuzz.sh builds and runs it. FUZZ_FORMAT is the extension
 * and FUZZ_FOLDER a scratch folder. */
#include "tests/io/survive.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *folder = getenv("FUZZ_FOLDER"), *format = getenv("FUZZ_FORMAT");
    if (!folder || !format)
        abort();
    char path[4096], copy[4096];
    snprintf(path, sizeof path, "%s/input.%s", folder, format);
    snprintf(copy, sizeof copy, "%s/copy.%s", folder, format);
    FILE *file = fopen(path, "wb");
    if (!file || fwrite(data, 1, size, file) != size || fclose(file) != 0)
        abort();
    const char *fault = survive_file(path, copy);
    if (fault) {
        fprintf(stderr, "%s: %s\n", path, fault);
        abort();
    }
    return 0;
}
