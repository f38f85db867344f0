#include "src/screen/tall/schedule/buckets.h"

#include "kernels/random.h"
#include "src/screen/order.h"

#include <stdlib.h>

enum {
    SIDES_PER_BUCKET = 256, /* enough to repay a first basis */
    LEAST_PER_BUCKET = 16,
    BUCKETS_PER_WORKER = 32,     /* so that the last bucket is a small part of a worker's share */
    SEED_BUCKETS_PER_WORKER = 4, /* fewer, since a ray is shot only at the seeds of its bucket */
    SAMPLES_PER_BUCKET = 8,      /* keeps the buckets within a small factor of their mean size */
    MOST_DEPTH = 18,             /* every rank holds a few numbers for each bucket */
    LEAVES_AT_ONCE = 16
};

typedef struct planner {
    boxlp_context *ctx;
    side_list list;
    int64_t total; /* over all ranks */
    const double *nearness;
    int depth;
    int *bucket_of; /* by item */
} planner;

static uint64_t hash_of(const planner *work, int64_t k)
{
    return random_mix((uint64_t)work->list.found->sides[work->list.items[k]]);
}

/* The hash breaks ties. */
static ranked shell_key(const planner *work, int64_t k)
{
    return (ranked){-work->nearness[k], (int64_t)(random_mix(hash_of(work, k)) >> 1)};
}

/* Every rank's sampled sides: their shell keys, or their directions. */
static void *gather_sample(const planner *work, int64_t *count)
{
    size_t size = work->nearness ? sizeof(ranked) : sizeof(unit_sketch);
    uint64_t stride = (uint64_t)MAX(1, (work->total >> work->depth) / SAMPLES_PER_BUCKET);
    int64_t taken = 0;
    for (int64_t k = 0; k < work->list.count; k++)
        taken += hash_of(work, k) % stride == 0;
    void *own = memory_new(taken, size), *all = NULL;
    taken = 0;
    for (int64_t k = 0; own && k < work->list.count; k++)
        if (hash_of(work, k) % stride == 0 && work->nearness)
            ((ranked *)own)[taken++] = shell_key(work, k);
        else if (hash_of(work, k) % stride == 0)
            ((unit_sketch *)own)[taken++] = unit_sketch_of(side_list_at(&work->list, k), 0);
    if (!comm_any(&work->ctx->group, !own))
        all = comm_gather_all(&work->ctx->group, own, taken, size, count);
    free(own);
    return all;
}

static void sort_into_shells(planner *work, ranked *sample, int64_t count)
{
    qsort(sample, (size_t)count, sizeof *sample, compare_ranked);
    for (int64_t k = 0; k < work->list.count; k++) {
        ranked key = shell_key(work, k);
        int shell = 0;
        for (int step = (1 << work->depth) / 2; step > 0 && count > 0; step /= 2)
            if (compare_ranked(&sample[(count * (shell + step)) >> work->depth], &key) <= 0)
                shell += step;
        work->bucket_of[k] = shell;
    }
}

static boxlp_status sort_into_leaves(planner *work, unit_sketch *sample, int64_t count)
{
    split *nodes = NEW(split, 1 << work->depth);
    if (comm_any(&work->ctx->group, !nodes)) {
        free(nodes);
        return context_no_memory(work->ctx);
    }
    order_build_tree(sample, (int)count, work->depth, nodes);
#pragma omp parallel for num_threads(work->ctx->threads)
    for (int64_t first = 0; first < work->list.count; first += LEAVES_AT_ONCE) {
        unit_sketch sides[LEAVES_AT_ONCE];
        int now = (int)MIN(LEAVES_AT_ONCE, work->list.count - first);
        for (int k = 0; k < now; k++)
            sides[k] = unit_sketch_of(side_list_at(&work->list, first + k), 0);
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
        for (int64_t k = 0; k < work->list.count; k++) {
            ranked *leaf = &nearest[work->bucket_of[k]];
            leaf->value = fmin(leaf->value, -side_list_at(&work->list, k)->nearness);
        }
        comm_least(&work->ctx->group, nearest, leaves);
        qsort(nearest, (size_t)leaves, sizeof *nearest, compare_ranked);
        for (int k = 0; k < leaves; k++)
            turn[nearest[k].key] = k;
        for (int64_t k = 0; k < work->list.count; k++)
            work->bucket_of[k] = turn[work->bucket_of[k]];
    }
    free(nearest);
    free(turn);
    return status;
}

/* Buckets shrink until there are `least` of them, or they would be tiny. */
static planner planner_for(boxlp_context *ctx, side_list list, int64_t least, int *bucket_of)
{
    planner work = {.ctx = ctx,
                    .list = list,
                    .total = comm_integer(&ctx->group, COMM_SUM, list.count),
                    .bucket_of = bucket_of};
    for (; work.depth < MOST_DEPTH; work.depth++)
        if ((work.total >> work.depth) <=
            2 * ((1 << work.depth) < least ? LEAST_PER_BUCKET : SIDES_PER_BUCKET))
            break;
    return work;
}

static boxlp_status assign_buckets(planner *work)
{
    int64_t sampled = 0;
    void *sample = gather_sample(work, &sampled);
    if (!sample)
        return context_no_memory(work->ctx);
    boxlp_status status = BOXLP_OK;
    if (work->nearness)
        sort_into_shells(work, sample, sampled);
    else
        status = sort_into_leaves(work, sample, sampled);
    free(sample);
    return status;
}

static boxlp_status list_by_bucket(boxlp_context *ctx, side_list list, const int *bucket_of, bucket_plan *out)
{
    out->start = ARENA_NEW(&out->pool, int64_t, out->count + 1);
    out->sizes = ARENA_NEW(&out->pool, int64_t, out->count);
    out->largest_parts = ARENA_NEW(&out->pool, int64_t, out->count);
    out->items = ARENA_NEW(&out->pool, int64_t, list.count);
    TRY(context_agree_memory(ctx, !out->pool.failed));
    for (int64_t k = 0; k < list.count; k++)
        out->start[bucket_of[k]]++;
    COPY(out->sizes, out->start, out->count);
    COPY(out->largest_parts, out->start, out->count);
    comm_reduce_integers(&ctx->group, COMM_SUM, out->sizes, out->count);
    comm_reduce_integers(&ctx->group, COMM_MAX, out->largest_parts, out->count);
    for (int bucket = 0; bucket < out->count; bucket++)
        out->start[bucket + 1] += out->start[bucket];
    for (int64_t k = list.count - 1; k >= 0; k--)
        out->items[--out->start[bucket_of[k]]] = list.items[k];
    return BOXLP_OK;
}

static boxlp_status make_plan(boxlp_context *ctx, side_list list, const double *nearness, int64_t seeds,
                              bucket_plan *out)
{
    *out = (bucket_plan){0};
    int *bucket_of = ARENA_NEW(&out->pool, int, list.count);
    TRY(context_agree_memory(ctx, bucket_of != NULL));
    int64_t workers = comm_integer(&ctx->group, COMM_SUM, ctx->threads), sharing = workers > 1 ? workers : 0;
    planner first = planner_for(ctx, (side_list){list.found, list.items, seeds},
                                SEED_BUCKETS_PER_WORKER * sharing, bucket_of);
    planner rest = planner_for(ctx, (side_list){list.found, list.items + seeds, list.count - seeds},
                               BUCKETS_PER_WORKER * sharing, bucket_of + seeds);
    rest.nearness = nearness;
    if (first.total > 0) {
        TRY(assign_buckets(&first));
        TRY(put_nearest_first(&first));
        out->of_seeds = 1 << first.depth;
    }
    TRY(assign_buckets(&rest));
    for (int64_t k = seeds; k < list.count; k++)
        bucket_of[k] += out->of_seeds;
    out->count = out->of_seeds + (1 << rest.depth);
    out->total = first.total + rest.total;
    return list_by_bucket(ctx, list, bucket_of, out);
}

boxlp_status buckets_by_nearness(boxlp_context *ctx, side_list list, const double *nearness, bucket_plan *out)
{
    return make_plan(ctx, list, nearness, 0, out);
}

boxlp_status buckets_by_direction(boxlp_context *ctx, side_list list, int64_t seeds, bucket_plan *out)
{
    return make_plan(ctx, list, NULL, seeds, out);
}
