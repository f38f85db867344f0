/* A projection tree on the unit sketches. A node picks two sketches u and v that lie far apart, and splits
 * its sides w by the sign of
 *
 *     (u - v).(w - (u + v) / 2),
 *
 * or at the median of that where the leaves must be of equal size. Sides that are close in the order of the
 * leaves then tend to be close in direction. The order is a heuristic that saves pivots. */
#include "src/screen/order.h"

#include "kernels/memory.h"

#include <stdlib.h>

/* A split needs only two directions that are fairly far apart, which a small sample has. */
enum { MOST_SAMPLED = 48 };
/* Bounds the recursion when splits are very uneven. */
enum { MOST_LEVELS = 64 };
/* So few sides are neighbours in any order. */
enum { LEAF_SIZE = 3 };

static float dot(const float *a, const float *b)
{
    float part[4] = {0};
    for (int k = 0; k < SKETCH_SIZE; k += 4)
        for (int lane = 0; lane < 4; lane++)
            part[lane] += a[k + lane] * b[k + lane];
    return (part[0] + part[2]) + (part[1] + part[3]);
}

unit_sketch unit_sketch_of(const candidate *side, int item)
{
    unit_sketch made = {.item = item};
    double length = side->nearness, scale = length > 0 ? 1 / length : 0;
    for (int k = 0; k < SKETCH_SIZE; k++)
        made.unit[k] = (float)(side->sketch[k] * scale);
    return made;
}

static const unit_sketch *farthest_from(const unit_sketch *sketches, int count, int step,
                                        const unit_sketch *from)
{
    const unit_sketch *farthest = from;
    float least = 2; /* above any cosine */
    for (int i = 0; i < count; i += step) {
        float cosine = dot(sketches[i].unit, from->unit);
        if (cosine < least) {
            least = cosine;
            farthest = &sketches[i];
        }
    }
    return farthest;
}

/* The plane halfway between two directions that lie far apart, so that tight clusters stay whole. */
static split widest_split(const unit_sketch *sketches, int count)
{
    int step = 1 + count / MOST_SAMPLED;
    const unit_sketch *one = farthest_from(sketches, count, step, sketches);
    const unit_sketch *other = farthest_from(sketches, count, step, one);
    split made;
    for (int k = 0; k < SKETCH_SIZE; k++)
        made.normal[k] = one->unit[k] - other->unit[k];
    made.threshold = 0.5F * (dot(made.normal, one->unit) + dot(made.normal, other->unit));
    return made;
}

static void order_levels(unit_sketch *sketches, int count, int levels)
{
    if (count <= LEAF_SIZE || levels == 0)
        return;
    split plane = widest_split(sketches, count);
    int left = 0, right = count;
    while (left < right)
        if (dot(plane.normal, sketches[left].unit) <= plane.threshold)
            left++;
        else {
            unit_sketch moved = sketches[left];
            sketches[left] = sketches[--right];
            sketches[right] = moved;
        }
    if (left == 0 || left == count)
        return;
    order_levels(sketches, left, levels - 1);
    order_levels(sketches + left, count - left, levels - 1);
}

void order_by_direction(unit_sketch *sketches, int count)
{
    order_levels(sketches, count, MOST_LEVELS);
}

static int compare_keys(const void *a, const void *b)
{
    const unit_sketch *first = a, *second = b;
    return first->key != second->key ? (first->key < second->key ? -1 : 1) : first->item - second->item;
}

static int compare_runs(const void *a, const void *b)
{
    const unit_sketch *first = a, *second = b;
    return first->run != second->run ? first->run - second->run : compare_keys(a, b);
}

/* Among thousands of unrelated sketches, neighbours have a cosine of up to about 0.8. */
static const float PARALLEL_COSINE = 0.9F;

void order_runs_by_item(unit_sketch *sketches, int count)
{
    for (int first = 0, end; first < count; first = end) {
        int lowest = sketches[first].item;
        for (end = first + 1;
             end < count && dot(sketches[end - 1].unit, sketches[end].unit) > PARALLEL_COSINE; end++)
            lowest = MIN(lowest, sketches[end].item);
        for (int k = first; k < end; k++) {
            sketches[k].run = lowest;
            sketches[k].key = (float)(k - first);
        }
    }
    qsort(sketches, (size_t)count, sizeof *sketches, compare_runs);
}

static void build_node(unit_sketch *sample, int count, int depth, split *nodes, int node)
{
    if (depth == 0)
        return;
    int half = count / 2;
    nodes[node] = count > 1 ? widest_split(sample, count) : (split){0};
    if (count > 1) {
        for (int i = 0; i < count; i++)
            sample[i].key = dot(nodes[node].normal, sample[i].unit);
        qsort(sample, (size_t)count, sizeof *sample, compare_keys);
        nodes[node].threshold = 0.5F * (sample[half - 1].key + sample[half].key);
    }
    build_node(sample, half, depth - 1, nodes, 2 * node);
    build_node(sample + half, count - half, depth - 1, nodes, 2 * node + 1);
}

void order_build_tree(unit_sketch *sample, int count, int depth, split *nodes)
{
    build_node(sample, count, depth, nodes, 1);
}

void order_find_leaves(const split *nodes, int depth, const unit_sketch *sides, int count, int *leaves)
{
    for (int k = 0; k < count; k++)
        leaves[k] = 1;
    for (int level = 0; level < depth; level++)
        for (int k = 0; k < count; k++) {
            const split *node = &nodes[leaves[k]];
            leaves[k] = 2 * leaves[k] + (dot(node->normal, sides[k].unit) > node->threshold);
        }
    for (int k = 0; k < count; k++)
        leaves[k] -= 1 << depth;
}
