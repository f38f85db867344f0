/* The double description method (Fukuda and Prodon, "Double description method revisited"): the extreme rays
 * of {y : a_i.y <= 0}, adding one row at a time. A new row a drops the rays with a.r > 0, and makes the ray
 *
 *     (a.v) u - (a.u) v
 *
 * from each edge (u, v) with a.u < 0 < a.v. The edges are kept along with the rays, so new ones need only be
 * sought within the new facet (adjacency.c).
 *
 * Invariant: the rays and edges are exactly those of the cone of the rows added so far.
 * Stops when all rows are added, at the output limit, or on request. */
#include "src/polytope/double_description.h"

#include "kernels/memory.h"

#include <limits.h>
#include <stdlib.h>

enum { VACANT = 2 };
/* Threads pay only for so many rays to classify in doubles, or so many to make in big integers. */
enum { PARALLEL_SIGNS = 2000, PARALLEL_NEW_RAYS = 100 };
/* Added to the size of a product's terms, so that a product that may have underflowed is redone exactly. */
static const double UNDERFLOW_GUARD = 1e-280;

/* Rays live in slots, which are used again when their rays are cut off. */
typedef struct cone_graph {
    const boxlp_context *ctx;
    table *rays;
    int dimension, step;
    double *shadows, *row_shadow; /* the rays and the present row in doubles, which settle most signs */
    incidence *tight;
    signed char *side; /* of the present row: -1, 0, 1, or VACANT */
    int *vacant, *facet;
    int64_t vacant_count, shadow_capacity, tight_capacity, side_capacity, vacant_capacity, facet_capacity;
    int64_t slots;
    edge_list edges, cut; /* a cut edge runs from the ray that stays to the one that goes */
} cone_graph;

static bool add_slots(cone_graph *cone, int64_t slots)
{
    if (slots > INT_MAX || !table_resize(cone->rays, slots) ||
        !RESERVE(cone->shadows, cone->shadow_capacity, slots * cone->rays->width) ||
        !RESERVE(cone->tight, cone->tight_capacity, slots) ||
        !RESERVE(cone->side, cone->side_capacity, slots) ||
        !RESERVE(cone->vacant, cone->vacant_capacity, slots) ||
        !RESERVE(cone->facet, cone->facet_capacity, slots))
        return false;
    for (; cone->slots < slots; cone->slots++) {
        cone->tight[cone->slots] = (incidence){0};
        cone->side[cone->slots] = VACANT;
        cone->vacant[cone->vacant_count++] = (int)cone->slots;
    }
    return true;
}

static bool add_step(incidence *tight, int step)
{
    if (!RESERVE(tight->steps, tight->capacity, tight->count + 1))
        return false;
    tight->steps[tight->count++] = step;
    return true;
}

static bool start_graph(cone_graph *cone)
{
    int d = cone->dimension, width = cone->rays->width;
    if (!add_slots(cone, d) || !(cone->row_shadow = NEW(double, width)) ||
        !RESERVE(cone->edges.at, cone->edges.capacity, (int64_t)d * d / 2))
        return false;
    cone->vacant_count = 0;
    cone->step = d;
    for (int k = 0; k < d; k++) {
        cone->side[k] = 0;
        vector_shadow(table_row(cone->rays, k), width, cone->shadows + (int64_t)k * width);
        for (int other = 0; other < d; other++) {
            if (other != k && !add_step(&cone->tight[k], other))
                return false;
            if (other < k)
                cone->edges.at[cone->edges.count++] = (edge){{other, k}};
        }
    }
    return true;
}

/* Returns how many rays the row cuts off. */
static int64_t classify(cone_graph *cone, mpz_t *row)
{
    int width = cone->rays->width;
    int64_t outside = 0;
    vector_shadow(row, width, cone->row_shadow);
#pragma omp parallel num_threads(cone->ctx->threads) reduction(+ : outside) if (cone->slots > PARALLEL_SIGNS)
    {
        mpz_t product;
        mpz_init(product);
#pragma omp for
        for (int64_t k = 0; k < cone->slots; k++) {
            if (cone->side[k] == VACANT)
                continue;
            double sum = 0, terms = UNDERFLOW_GUARD;
            for (int j = 0; j < width; j++) {
                double term = cone->row_shadow[j] * cone->shadows[k * width + j];
                sum += term;
                terms += fabs(term);
            }
            if (fabs(sum) <= product_error(width, terms)) {
                vector_product(product, row, table_row(cone->rays, k), width);
                sum = mpz_sgn(product);
            }
            cone->side[k] = (signed char)((sum > 0) - (sum < 0));
            outside += sum > 0;
        }
        mpz_clear(product);
    }
    return outside;
}

/* Keeps the edges with an end strictly inside, and sets aside those of them that the row cuts. */
static bool sort_edges(cone_graph *cone)
{
    int64_t kept = 0;
    cone->cut.count = 0;
    for (int64_t k = 0; k < cone->edges.count; k++) {
        edge link = cone->edges.at[k];
        signed char first = cone->side[link.ends[0]], second = cone->side[link.ends[1]];
        if (first + second < 0) {
            cone->edges.at[kept++] = link;
        } else if (first * second < 0) {
            if (!RESERVE(cone->cut.at, cone->cut.capacity, cone->cut.count + 1))
                return false;
            cone->cut.at[cone->cut.count++] = (edge){{link.ends[first > 0], link.ends[first < 0]}};
        }
    }
    cone->edges.count = kept;
    return true;
}

static bool make_ray(cone_graph *cone, mpz_t *row, edge link, int slot, mpz_t products[2])
{
    int width = cone->rays->width;
    mpz_t *inner = table_row(cone->rays, link.ends[0]), *outer = table_row(cone->rays, link.ends[1]);
    mpz_t *ray = table_row(cone->rays, slot);
    vector_product(products[0], row, inner, width);
    vector_product(products[1], row, outer, width);
    for (int j = 0; j < width; j++) {
        mpz_mul(ray[j], inner[j], products[1]);
        mpz_submul(ray[j], outer[j], products[0]);
    }
    integers_reduce(ray, width, products[0]);
    vector_shadow(ray, width, cone->shadows + (int64_t)slot * width);

    incidence *tight = &cone->tight[slot];
    const incidence *first = &cone->tight[link.ends[0]], *second = &cone->tight[link.ends[1]];
    if (!RESERVE(tight->steps, tight->capacity, MIN(first->count, second->count) + 1))
        return false;
    tight->count = incidence_meet(first, second, tight->steps);
    cone->side[slot] = 0;
    return true;
}

static bool make_rays(cone_graph *cone, mpz_t *row)
{
    int64_t count = cone->cut.count;
    if (!add_slots(cone, cone->slots + MAX(0, count - cone->vacant_count)))
        return false;
    cone->vacant_count -= count;
    const int *slots = cone->vacant + cone->vacant_count;
    edge *stubs = cone->edges.at + cone->edges.count; /* in the places that the cut edges have left */
    bool allocated = true;
#pragma omp parallel num_threads(cone->ctx->threads) reduction(&& : allocated) if (count > PARALLEL_NEW_RAYS)
    {
        mpz_t products[2];
        mpz_inits(products[0], products[1], NULL);
#pragma omp for
        for (int64_t k = 0; k < count; k++) {
            allocated = allocated && make_ray(cone, row, cone->cut.at[k], slots[k], products);
            stubs[k] = (edge){{cone->cut.at[k].ends[0], slots[k]}};
        }
        mpz_clears(products[0], products[1], NULL);
    }
    cone->edges.count += count;
    return allocated;
}

static bool close_facet(cone_graph *cone)
{
    int count = 0;
    for (int k = 0; k < cone->slots; k++)
        if (cone->side[k] == 1) {
            cone->side[k] = VACANT;
            cone->vacant[cone->vacant_count++] = k;
        } else if (cone->side[k] == 0) {
            cone->facet[count++] = k;
            if (!add_step(&cone->tight[k], cone->step))
                return false;
        }
    cone->step++;
    return find_facet_edges(cone->ctx, cone->tight, cone->facet, count, cone->dimension, &cone->edges);
}

static ending cut_by_row(cone_graph *cone, mpz_t *row, int64_t limit)
{
    int64_t outside = classify(cone, row);
    if (outside == 0)
        return ENDED_COMPLETE;
    if (!sort_edges(cone))
        return ENDED_SHORT_OF_MEMORY;
    /* One ray may stand for the face at infinity, which is no row of the answer. */
    if (cone->slots - cone->vacant_count - outside + cone->cut.count - 1 > limit)
        return ENDED_AT_LIMIT;
    if (!make_rays(cone, row) || !close_facet(cone))
        return ENDED_SHORT_OF_MEMORY;
    return context_wants_stop(cone->ctx) ? ENDED_BY_REQUEST : ENDED_COMPLETE;
}

static ending walk(cone_graph *cone, const table *rows, const bool *used, int64_t limit)
{
    if (!start_graph(cone))
        return ENDED_SHORT_OF_MEMORY;
    ending end = ENDED_COMPLETE;
    for (int64_t i = 0; i < rows->rows && end == ENDED_COMPLETE; i++) {
        if (!used[i])
            end = cut_by_row(cone, table_row(rows, i), limit);
        context_progress(cone->ctx, "enumerating", i + 1, rows->rows);
    }
    bool *alive = NEW(bool, cone->slots);
    for (int64_t k = 0; alive && k < cone->slots; k++)
        alive[k] = cone->side[k] != VACANT;
    if (!alive)
        end = ENDED_SHORT_OF_MEMORY;
    if (end == ENDED_COMPLETE)
        table_keep(cone->rays, alive);
    free(alive);
    return end;
}

ending cut_by_all_rows(const boxlp_context *ctx, const table *rows, int64_t limit, first_cone *cone)
{
    cone_graph graph = {.ctx = ctx, .rays = &cone->rays, .dimension = (int)cone->rays.rows};
    ending end = walk(&graph, rows, cone->used, limit);
    for (int64_t k = 0; k < graph.slots; k++)
        free(graph.tight[k].steps);
    free(graph.tight);
    free(graph.shadows);
    free(graph.row_shadow);
    free(graph.side);
    free(graph.vacant);
    free(graph.facet);
    free(graph.edges.at);
    free(graph.cut.at);
    return end;
}
