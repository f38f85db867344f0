/* What must hold for any text at all; shared by the fuzzer and by the test that replays its finds. */
#ifndef BOXLP_TESTS_SURVIVE_H
#define BOXLP_TESTS_SURVIVE_H

#include <stdbool.h>

/* The file is refused with a message that names it, or gives a sound model, the same whether it is read
 * exactly or not, which can be written to `copy` and read back. Returns NULL, or what went wrong. */
const char *survive_file(const char *path, const char *copy);

#endif
