/* Row migration: an open side goes with its row, as a message, to the rank that tests it. */
#ifndef BOXLP_SCREEN_TALL_SCHEDULE_MIGRATION_H
#define BOXLP_SCREEN_TALL_SCHEDULE_MIGRATION_H

#include "kernels/memory.h"
#include "kernels/panel.h"
#include "src/model/model.h"
#include "src/screen/candidate.h"

/* A side and its row, which is empty for a column. */
typedef struct task {
    const candidate *side;
    matrix_row row;
} task;

/* The rows of a bucket lie all over memory. */
static inline void task_prefetch(task next)
{
    enum { MOST_PREFETCHED = 256 };
    candidate_prefetch(next.side);
    for (int k = 0; k < MIN(next.row.count, MOST_PREFETCHED); k += PANEL_PAD)
        __builtin_prefetch(next.row.value + k, 0, 2);
}

/* A side of this rank, with its row. */
task task_of_own_side(const boxlp_model *model, const candidate *side);

/* False if memory is short. */
bool message_pack(byte_buffer *to, task moved, int bucket);
/* The message at *offset, which moves on to the next. The task points into the buffer. `bucket` may be NULL.
 */
task message_open(const byte_buffer *from, int64_t *offset, int *bucket);

#endif
