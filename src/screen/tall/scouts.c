#include "src/screen/tall/scouts.h"

#include "kernels/random.h"

#include <stdlib.h>

/* Directions are rounded to this many steps a unit, and hashed to cells. */
static const double RESOLUTION = 3;
enum { SIDES_PER_CELL = 40, MOST_CELLS = 1 << 18 };

static uint64_t direction_code(const candidate *side)
{
    double scale = RESOLUTION / side->nearness;
    uint64_t code = 0;
    for (int k = 0; k < SKETCH_SIZE && scale > 0 && isfinite(scale); k++)
        code = 16 * code + (uint64_t)(int)(scale * side->sketch[k] + 8.5);
    return random_mix(code);
}

typedef struct applicant {
    double nearness;
    int64_t item;
    int cell;
} applicant;

static int64_t choose(const boxlp_context *ctx, side_list list, applicant *all, ranked *cells, int cell_count)
{
    const int64_t *sides = list.found->sides;
#pragma omp parallel for num_threads(ctx->threads)
    for (int64_t k = 0; k < list.count; k++) {
        const candidate *side = side_list_at(&list, k);
        all[k] =
            (applicant){side->nearness, list.items[k], (int)(direction_code(side) % (uint64_t)cell_count)};
    }
    for (const applicant *next = all; next < all + list.count; next++)
        if (-next->nearness < cells[next->cell].value)
            cells[next->cell] = (ranked){-next->nearness, sides[next->item]};
    comm_least(&ctx->group, cells, cell_count);
    int64_t scouts = 0, others = 0;
    for (const applicant *next = all; next < all + list.count; next++)
        if (cells[next->cell].value < 0 && cells[next->cell].key == sides[next->item])
            list.items[scouts++] = next->item;
        else
            all[others++].item = next->item;
    for (int64_t k = 0; k < others; k++)
        list.items[scouts + k] = all[k].item;
    return scouts;
}

boxlp_status scouts_put_first(boxlp_context *ctx, side_list list, int64_t *count)
{
    int64_t total = comm_integer(&ctx->group, COMM_SUM, list.count);
    int cell_count = (int)MIN(total / SIDES_PER_CELL + 1, MOST_CELLS);
    ranked *cells = NEW(ranked, cell_count);
    applicant *all = NEW(applicant, list.count);
    boxlp_status status = context_agree_memory(ctx, cells && all);
    if (status == BOXLP_OK)
        *count = choose(ctx, list, all, cells, cell_count);
    free(cells);
    free(all);
    return status;
}
