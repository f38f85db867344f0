#include "src/screen/tall/schedule/seeds.h"

#include "kernels/random.h"

#include <stdlib.h>

/* Directions are rounded to this many steps a unit, and hashed to cells. */
static const double RESOLUTION = 3;
/* The code has four bits for each coordinate, offset to be positive. */
enum { CODE_BASE = 16 };
static const double CODE_OFFSET = 8.5;
/* So at most one side in 40 is a seed. */
enum { SIDES_PER_CELL = 40, MOST_CELLS = 1 << 18 };

static uint64_t direction_code(const candidate *side)
{
    double scale = RESOLUTION / side->nearness;
    uint64_t code = 0;
    for (int k = 0; k < SKETCH_SIZE && scale > 0 && isfinite(scale); k++)
        code = CODE_BASE * code + (uint64_t)(int)(scale * side->sketch[k] + CODE_OFFSET);
    return random_mix(code);
}

typedef struct seed_candidate {
    double nearness;
    int64_t item;
    int cell;
} seed_candidate;

static int64_t choose(const boxlp_context *ctx, side_list list, seed_candidate *all, ranked *cells,
                      int cell_count)
{
    const int64_t *sides = list.found->sides;
#pragma omp parallel for num_threads(ctx->threads)
    for (int64_t k = 0; k < list.count; k++) {
        const candidate *side = side_list_at(&list, k);
        all[k] = (seed_candidate){side->nearness, list.items[k],
                                  (int)(direction_code(side) % (uint64_t)cell_count)};
    }
    for (const seed_candidate *next = all; next < all + list.count; next++)
        if (-next->nearness < cells[next->cell].value)
            cells[next->cell] = (ranked){-next->nearness, sides[next->item]};
    comm_least(&ctx->group, cells, cell_count);
    int64_t seeds = 0, others = 0;
    for (const seed_candidate *next = all; next < all + list.count; next++)
        if (cells[next->cell].value < 0 && cells[next->cell].key == sides[next->item])
            list.items[seeds++] = next->item;
        else
            all[others++].item = next->item;
    for (int64_t k = 0; k < others; k++)
        list.items[seeds + k] = all[k].item;
    return seeds;
}

boxlp_status seeds_put_first(boxlp_context *ctx, side_list list, int64_t *count)
{
    int64_t total = comm_integer(&ctx->group, COMM_SUM, list.count);
    int cell_count = (int)MIN(total / SIDES_PER_CELL + 1, MOST_CELLS);
    ranked *cells = NEW(ranked, cell_count);
    seed_candidate *all = NEW(seed_candidate, list.count);
    boxlp_status status = context_agree_memory(ctx, cells && all);
    if (status == BOXLP_OK)
        *count = choose(ctx, list, all, cells, cell_count);
    free(cells);
    free(all);
    return status;
}
