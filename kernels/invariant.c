#include "kernels/invariant.h"

#include <stdio.h>
#include <stdlib.h>

#ifdef BOXLP_CHECK_INVARIANTS
void invariant_failed(const char *condition, const char *file, int line)
{
    fprintf(stderr, "%s:%d: invariant violated: %s\n", file, line, condition);
    abort();
}
#endif
