#include "src/screen/tall/scouts.h"

#include "kernels/random.h"

#include <stdlib.h>

/* Directions are rounded to this many steps a unit, and hashed to cells. */
static const double RESOLUTION = 3;
enum { SIDES_PER_CELL = 40, MOST_CELLS = 1 << 18 };

static uint64_t direction_code(const candidate *side)
{
    double scale = side->nearness > 0 && isfinite(side->nearness) ? RESOLUTION / side->nearness : 0;
    uint64_t code = 0;
    for (int k = 0; k < SKETCH_SIZE && scale > 0 && isfinite(scale); k++)
        code = 16 * code + (uint64_t)(int)(scale * side->sketch[k] + 8.5);
    return random_mix(code);
}

static void fill_cells(const candidate *open, const int64_t *items, int64_t count, int *cell_of,
                       ranked *cells, int cell_count, int threads)
{
#pragma omp parallel for num_threads(threads)
    for (int64_t k = 0; k < count; k++)
        cell_of[k] = (int)(direction_code(&open[items[k]]) % (uint64_t)cell_count);
    for (int64_t k = 0; k < count; k++) {
        const candidate *side = &open[items[k]];
        if (-side->nearness < cells[cell_of[k]].value)
            cells[cell_of[k]] = (ranked){-side->nearness, side->side};
    }
}

boxlp_status scouts_choose(boxlp_context *ctx, const candidate *open, int64_t *items, int64_t *count)
{
    int64_t total = comm_integer(&ctx->group, COMM_SUM, *count), kept = 0;
    int cell_count = (int)MIN(total / SIDES_PER_CELL + 1, MOST_CELLS);
    ranked *cells = NEW(ranked, cell_count);
    int *cell_of = NEW(int, *count);
    boxlp_status status = context_agree_memory(ctx, cells && cell_of);
    if (status == BOXLP_OK) {
        fill_cells(open, items, *count, cell_of, cells, cell_count, ctx->threads);
        comm_least(&ctx->group, cells, cell_count);
        for (int64_t k = 0; k < *count; k++)
            if (cells[cell_of[k]].value < 0 && cells[cell_of[k]].key == open[items[k]].side)
                items[kept++] = items[k];
        *count = kept;
    }
    free(cells);
    free(cell_of);
    return status;
}
