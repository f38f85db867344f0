#include "io/output_lock.h"
#include "kernels/memory.h"

#include <stdlib.h>

boxlp_status boxlp_lock_create(boxlp_context *ctx, const char *path, boxlp_lock **out)
{
    *out = NEW(boxlp_lock, 1);
    boxlp_status status = *out ? BOXLP_OK : context_no_memory(ctx);
    if (*out)
        (*out)->descriptor = -1;
    if (*out && ctx->group.rank == 0)
        status = output_lock_take(ctx, path, *out);
    status = context_agree(ctx, status);
    if (status != BOXLP_OK)
        boxlp_lock_destroy(out);
    return status;
}

void boxlp_lock_destroy(boxlp_lock **lock)
{
    if (*lock)
        output_lock_release(*lock);
    free(*lock);
    *lock = NULL;
}
