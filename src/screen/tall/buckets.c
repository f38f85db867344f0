#include "src/screen/tall/buckets.h"

#include "kernels/random.h"
#include "src/screen/order.h"

#include <stdlib.h>

enum {
    SIDES_PER_BUCKET = 256,
    LEAST_PER_BUCKET = 16,
    BUCKETS_PER_WORKER = 32,
    SAMPLES_PER_BUCKET = 8,
    MOST_DEPTH = 18,
    LEAVES_AT_ONCE = 16
};

typedef struct planner {
    boxlp_context *ctx;
    const candidate *open;
    const int64_t *items;
    int64_t count;
    const double *nearness;
    int depth;
    int *bucket_of; /* by item */
} planner;

static int compare_ranked(const void *a, const void *b)
{
    const ranked *first = a, *second = b;
    if (first->value != second->value)
        return first->value < second->value ? -1 : 1;
    return (first->key > second->key) - (first->key < second->key);
}

static uint64_t draw_of(const planner *work, int64_t k)
{
    return random_mix((uint64_t)work->open[work->items[k]].side);
}

/* The draw parts sides that are equally near. */
static ranked shell_key(const planner *work, int64_t k)
{
    return (ranked){-work->nearness[k], (int64_t)(random_mix(draw_of(work, k)) >> 1)};
}

/* Every rank's sampled sides: their shell keys, or their headings. */
static void *gather_sample(const planner *work, int64_t total, int64_t *count)
{
    size_t size = work->nearness ? sizeof(ranked) : sizeof(heading);
    uint64_t stride = (uint64_t)MAX(1, (total >> work->depth) / SAMPLES_PER_BUCKET);
    int64_t taken = 0;
    for (int64_t k = 0; k < work->count; k++)
        taken += draw_of(work, k) % stride == 0;
    void *own = memory_new(taken, size), *all = NULL;
    taken = 0;
    for (int64_t k = 0; own && k < work->count; k++)
        if (draw_of(work, k) % stride == 0 && work->nearness)
            ((ranked *)own)[taken++] = shell_key(work, k);
        else if (draw_of(work, k) % stride == 0)
            ((heading *)own)[taken++] = heading_of(&work->open[work->items[k]], 0);
    if (!comm_any(&work->ctx->group, !own))
        all = comm_gather_all(&work->ctx->group, own, taken, size, count);
    free(own);
    return all;
}

static void sort_into_shells(planner *work, ranked *sample, int64_t count)
{
    qsort(sample, (size_t)count, sizeof *sample, compare_ranked);
    for (int64_t k = 0; k < work->count; k++) {
        ranked key = shell_key(work, k);
        int shell = 0;
        for (int step = (1 << work->depth) / 2; step > 0 && count > 0; step /= 2)
            if (compare_ranked(&sample[(count * (shell + step)) >> work->depth], &key) <= 0)
                shell += step;
        work->bucket_of[k] = shell;
    }
}

static boxlp_status sort_into_leaves(planner *work, heading *sample, int64_t count)
{
    split *nodes = NEW(split, 1 << work->depth);
    TRY(context_agree_memory(work->ctx, nodes != NULL));
    order_build_tree(sample, (int)count, work->depth, nodes);
#pragma omp parallel for num_threads(work->ctx->threads)
    for (int64_t first = 0; first < work->count; first += LEAVES_AT_ONCE) {
        heading sides[LEAVES_AT_ONCE];
        int now = (int)MIN(LEAVES_AT_ONCE, work->count - first);
        for (int k = 0; k < now; k++)
            sides[k] = heading_of(&work->open[work->items[first + k]], 0);
        order_find_leaves(nodes, work->depth, sides, now, work->bucket_of + first);
    }
    free(nodes);
    return BOXLP_OK;
}

static boxlp_status put_nearest_first(planner *work)
{
    int leaves = 1 << work->depth;
    ranked *nearest = NEW(ranked, leaves);
    int *turn = NEW(int, leaves);
    boxlp_status status = context_agree_memory(work->ctx, nearest && turn);
    if (status == BOXLP_OK) {
        for (int leaf = 0; leaf < leaves; leaf++)
            nearest[leaf].key = leaf;
        for (int64_t k = 0; k < work->count; k++) {
            ranked *leaf = &nearest[work->bucket_of[k]];
            leaf->value = fmin(leaf->value, -work->open[work->items[k]].nearness);
        }
        comm_least(&work->ctx->group, nearest, leaves);
        qsort(nearest, (size_t)leaves, sizeof *nearest, compare_ranked);
        for (int k = 0; k < leaves; k++)
            turn[nearest[k].key] = k;
        for (int64_t k = 0; k < work->count; k++)
            work->bucket_of[k] = turn[work->bucket_of[k]];
    }
    free(nearest);
    free(turn);
    return status;
}

boxlp_status buckets_plan(boxlp_context *ctx, const candidate *open, const int64_t *items, int64_t count,
                          const double *nearness, bool nearest_first, bucket_plan *out)
{
    *out = (bucket_plan){.total = comm_integer(&ctx->group, COMM_SUM, count)};
    planner work = {.ctx = ctx, .open = open, .items = items, .count = count, .nearness = nearness};
    int64_t workers = comm_integer(&ctx->group, COMM_SUM, ctx->threads);
    for (; work.depth < MOST_DEPTH; work.depth++) {
        bool too_few = workers > 1 && (1 << work.depth) < BUCKETS_PER_WORKER * workers;
        if ((out->total >> work.depth) <= 2 * (too_few ? LEAST_PER_BUCKET : SIDES_PER_BUCKET))
            break;
    }
    out->count = 1 << work.depth;
    out->start = ARENA_NEW(&out->pool, int64_t, out->count + 1);
    out->items = ARENA_NEW(&out->pool, int64_t, count);
    work.bucket_of = ARENA_NEW(&out->pool, int, count);
    TRY(context_agree_memory(ctx, !out->pool.failed));

    int64_t sampled = 0;
    void *sample = gather_sample(&work, out->total, &sampled);
    if (!sample)
        return context_no_memory(ctx);
    boxlp_status status = BOXLP_OK;
    if (nearness)
        sort_into_shells(&work, sample, sampled);
    else
        status = sort_into_leaves(&work, sample, sampled);
    free(sample);
    if (status == BOXLP_OK && !nearness && nearest_first)
        status = put_nearest_first(&work);

    for (int64_t k = 0; k < count; k++)
        out->start[work.bucket_of[k]]++;
    for (int bucket = 0; bucket < out->count; bucket++)
        out->start[bucket + 1] += out->start[bucket];
    for (int64_t k = count - 1; k >= 0; k--)
        out->items[--out->start[work.bucket_of[k]]] = items[k];
    return status;
}
