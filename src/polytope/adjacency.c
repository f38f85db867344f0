/* Which rays of one facet span an edge. In dimension d they must share d - 2 tight rows. That is enough if
 * one of them is simple, with just d - 1, and two simple ones are matched by hashing. Otherwise no third ray
 * may be tight on all that they share (the combinatorial test of Fukuda and Prodon, "Double description
 * method revisited"). */
#include "src/polytope/double_description.h"

#include "kernels/memory.h"
#include "kernels/random.h"

#include <stdlib.h>

/* Threads pay only for so many degenerate rays, which they take in blocks. */
enum { PARALLEL_RAYS = 200, RAYS_PER_BLOCK = 16 };
/* A facet with fewer rays is finished too soon to be worth polling for a request to stop. */
enum { RAYS_WORTH_POLLING = 1000 };

typedef struct facet {
    const incidence *tight;
    int *rays; /* the degenerate ones first */
    int count, degenerate, dimension, words;
    uint64_t *bits; /* the incidences, in the order of `rays` */
} facet;

typedef struct bucket {
    uint32_t check;
    int ray; /* one more than its number, or 0 if the bucket is empty */
} bucket;

int incidence_meet(const incidence *left, const incidence *right, int *out)
{
    int shared = 0;
    for (int64_t a = 0, b = 0; a < left->count && b < right->count;) {
        int first = left->steps[a], second = right->steps[b];
        if (first == second && out)
            out[shared] = first;
        shared += first == second;
        a += first <= second;
        b += second <= first;
    }
    return shared;
}

static bool add_edge(edge_list *edges, int from, int to)
{
    if (edges->count == edges->capacity && !RESERVE(edges->at, edges->capacity, edges->count + 1))
        return false;
    edges->at[edges->count++] = (edge){{from, to}};
    return true;
}

static uint64_t hash_step(int step)
{
    return random_mix((uint64_t)step + 1);
}

static bool match_simple_rays(const facet *face, edge_list *edges)
{
    uint64_t size = 2;
    while (size < 2 * (uint64_t)(face->count - face->degenerate) * (uint64_t)face->dimension)
        size *= 2;
    bucket *buckets = NEW(bucket, (int64_t)size);
    bool allocated = buckets != NULL;
    for (int k = face->degenerate; allocated && k < face->count; k++) {
        int ray = face->rays[k];
        const incidence *own = &face->tight[ray];
        uint64_t all = 0;
        for (int64_t s = 0; s < own->count; s++)
            all += hash_step(own->steps[s]);
        for (int64_t s = 0; allocated && s + 1 < own->count; s++) {
            uint64_t key = all - hash_step(own->steps[s]);
            bucket *place = &buckets[key & (size - 1)];
            while (place->ray &&
                   (place->check != key >> 32 ||
                    incidence_meet(own, &face->tight[place->ray - 1], NULL) != face->dimension - 2))
                place = &buckets[(uint64_t)(place - buckets + 1) & (size - 1)];
            if (place->ray)
                allocated = add_edge(edges, place->ray - 1, ray);
            else
                *place = (bucket){(uint32_t)(key >> 32), ray + 1};
        }
    }
    free(buckets);
    return allocated;
}

/* The portable build has no instruction for this, and the library call is slower. */
static inline int count_bits(uint64_t word)
{
    word -= (word >> 1) & 0x5555555555555555U;
    word = (word & 0x3333333333333333U) + ((word >> 2) & 0x3333333333333333U);
    return (int)((((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0fU) * 0x0101010101010101U) >> 56);
}

static const uint64_t *bits_of(const facet *face, int k)
{
    return face->bits + (int64_t)k * face->words;
}

static bool is_covered(const facet *face, int own, int other, const int *near, int near_count)
{
    const uint64_t *first = bits_of(face, own), *second = bits_of(face, other);
    for (int k = 0; k < near_count; k++) {
        const uint64_t *third = bits_of(face, near[k]);
        int w = 0;
        while (w < face->words && !(first[w] & second[w] & ~third[w]))
            w++;
        if (w == face->words && near[k] != other)
            return true;
    }
    return false;
}

static bool match_degenerate_ray(const facet *face, int own, int *near, edge_list *edges)
{
    const uint64_t *first = bits_of(face, own);
    int near_count = 0;
    for (int k = 0; k < face->count; k++) {
        const uint64_t *second = bits_of(face, k);
        int shared = 0;
        for (int w = 0; w < face->words; w++)
            shared += count_bits(first[w] & second[w]);
        near[near_count] = k;
        near_count += shared >= face->dimension - 2 && k != own;
    }
    for (int k = 0; k < near_count; k++)
        if (near[k] > own &&
            (near[k] >= face->degenerate || !is_covered(face, own, near[k], near, near_count)) &&
            !add_edge(edges, face->rays[own], face->rays[near[k]]))
            return false;
    return true;
}

/* Only the steps that occur in this facet get a bit. */
static bool make_bits(facet *face)
{
    const incidence *any = &face->tight[face->rays[0]];
    int *place = NEW(int, any->steps[any->count - 1] + 1), used = 0;
    for (int k = 0; place && k < face->degenerate; k++)
        for (int64_t s = 0; s < face->tight[face->rays[k]].count; s++) {
            int *bit = &place[face->tight[face->rays[k]].steps[s]];
            *bit = *bit ? *bit : ++used;
        }
    face->words = (used + 63) / 64;
    face->bits = place ? NEW(uint64_t, (int64_t)face->count * face->words) : NULL;
    for (int k = 0; face->bits && k < face->count; k++)
        for (int64_t s = 0; s < face->tight[face->rays[k]].count; s++) {
            int bit = place[face->tight[face->rays[k]].steps[s]] - 1;
            if (bit >= 0)
                face->bits[(int64_t)k * face->words + bit / 64] |= UINT64_C(1) << (bit % 64);
        }
    free(place);
    return face->bits != NULL;
}

static bool match_degenerate_rays(const boxlp_context *ctx, const facet *face, edge_list *edges)
{
    bool allocated = true;
#pragma omp parallel num_threads(ctx->threads) reduction(&& : allocated) if (face->degenerate > PARALLEL_RAYS)
    {
        edge_list found = {0};
        int *near = NEW(int, face->count + 1);
        allocated = near != NULL;
#pragma omp for schedule(dynamic, RAYS_PER_BLOCK)
        for (int k = 0; k < face->degenerate; k++)
            if (face->count < RAYS_WORTH_POLLING || !context_wants_stop(ctx))
                allocated = allocated && match_degenerate_ray(face, k, near, &found);
#pragma omp critical(boxlp_facet_edges)
        for (int64_t k = 0; allocated && k < found.count; k++)
            allocated = add_edge(edges, found.at[k].ends[0], found.at[k].ends[1]);
        free(found.at);
        free(near);
    }
    return allocated;
}

bool find_facet_edges(const boxlp_context *ctx, const incidence *tight, const int *rays, int count,
                      int dimension, edge_list *edges)
{
    facet face = {.tight = tight, .rays = NEW(int, count), .count = count, .dimension = dimension};
    if (!face.rays)
        return false;
    for (int k = 0, end = count; k < count; k++)
        face.rays[tight[rays[k]].count >= dimension ? face.degenerate++ : --end] = rays[k];
    bool found = match_simple_rays(&face, edges) &&
                 (face.degenerate == 0 || (make_bits(&face) && match_degenerate_rays(ctx, &face, edges)));
    free(face.rays);
    free(face.bits);
    return found;
}
