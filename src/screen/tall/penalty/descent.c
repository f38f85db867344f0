#include "src/screen/tall/penalty/descent.h"

/* The figures below were measured on ReLU regions of 100 to 800 dimensions.
 *
 * A wide margin takes z well inside the members in few steps, and makes a redundant side show early. It
 * shrinks whenever it proves too wide; below the least, single precision cannot tell. */
static const float FIRST_MARGIN = 0.15F, MARGIN_SHRINKAGE = 0.3F, LEAST_MARGIN = 3e-4F;
/* The margin is too wide once the gradient promises no zero of f within this many times |z|. */
static const float HOPELESS_DISTANCE = 2;
/* From here on, correcting the weights mostly keeps them positive. */
static const float FIRST_PROOF_RESIDUAL = 0.1F;
/* The list holds the violated members and as many again, since those change as z moves. */
enum { LISTED_PER_VIOLATED = 2, EXTRA_LISTED = 24, MOST_BISECTIONS = 12 };
/* The first steps move z far, so the list is soon out of date. Later runs take half the steps so far,
 * since each pricing restarts the conjugate gradients. */
enum { FIRST_RUN = 6 };
/* Past one step for each dimension and these, the NNLS test is the quicker way to the verdict. */
enum { EXTRA_STEPS = 50 };
/* The line search ends with one more step once the slope has fallen to this share. */
static const float FLAT_SHARE = 0.3F;
enum { MOST_LINE_STEPS = 8 };
/* In operations: the scalar work for a listed member in a step, for any member in a pass over all, and for a
 * step. */
enum { LISTED_COST = 30, SCAN_COST = 2, STEP_COST = 1000 };

descent_scratch descent_scratch_new(arena *pool, const unit_rows *rows, int most_listed)
{
    descent_scratch made = {.rows = rows, .most_listed = most_listed};
    made.violated = ARENA_NEW(pool, int, most_listed);
    float **arrays[] = {&made.weights,  &made.limits,        &made.rates,
                        &made.gradient, &made.last_gradient, &made.direction};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        *arrays[k] = ARENA_NEW(pool, float, MAX(most_listed, rows->width));
    return made;
}

static float dot(const float *a, const float *b, int count)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(16)
    for (int k = 0; k < count; k++)
        sum += a[k] * b[k];
    return sum;
}

static void add(float *to, float scale, const float *v, int count)
{
#pragma omp simd
    for (int k = 0; k < count; k++)
        to[k] += scale * v[k];
}

void descent_start(descent *search, const unit_rows *rows)
{
    for (int k = 0; k < rows->width; k++)
        search->z[k] = search->distance * search->normal[k];
    search->margin = FIRST_MARGIN;
    search->proof_residual = FIRST_PROOF_RESIDUAL;
    search->steps = search->count = 0;
}

static int count_above(const unit_rows *rows, const float *values, float share, float level)
{
    int count = 0;
    const float *limits = rows->limits;
#pragma omp simd reduction(+ : count)
    for (int i = 0; i < rows->count; i++)
        count += values[i] - share * limits[i] > level;
    rows->set->effort->operations += SCAN_COST * rows->count;
    return count;
}

/* A violation that about `wanted` members exceed, and at least one. None is below -|z| and matters. */
static float find_cutoff(const descent *search, const unit_rows *rows, const float *values, int violated,
                         int wanted)
{
    float length = sqrtf(dot(search->z, search->z, rows->width));
    /* A random direction has a product of about this size with z. */
    float usual = length / sqrtf((float)rows->width);
    float low = violated > wanted ? 0 : -length, high = violated > wanted ? length : 0;
    for (int turn = 0; turn < MOST_BISECTIONS; turn++) {
        float middle = turn == 0 ? copysignf(usual / 2, low + high) : (low + high) / 2;
        int count = count_above(rows, values, 1 - search->margin, middle);
        if (count <= wanted && count >= wanted - wanted / 5)
            return middle;
        *(count > wanted ? &low : &high) = middle;
    }
    return violated > wanted ? low : high;
}

void descent_choose_members(descent *search, const descent_scratch *scratch, const float *values)
{
    const unit_rows *rows = scratch->rows;
    float share = 1 - search->margin;
    int violated = count_above(rows, values, share, 0), count = 0;
    int wanted = MIN(MAX(LISTED_PER_VIOLATED * violated + EXTRA_LISTED, search->count), scratch->most_listed);
    float cutoff = find_cutoff(search, rows, values, violated, wanted);
    for (int i = 0; i < rows->count && count < scratch->most_listed; i++) {
        search->listed[count] = i;
        count += values[i] - share * rows->limits[i] > cutoff;
    }
    for (int k = 0; k < count; k++)
        search->values[k] = values[search->listed[k]];
    search->count = count;
}

/* Sums over the violations y_i = u_i.z - (1 - m) d_i. */
typedef struct violations {
    float squares, limits; /* of y_i^2 and y_i d_i */
    bool blocking;         /* some member has lost half of its margin */
} violations;

static violations list_violated(const descent *search, descent_scratch *scratch)
{
    float squares = 0, limits = 0, share = 1 - search->margin, half = search->margin / 2;
    float *excesses = scratch->rates;
    int blocking = 0, count = 0;
#pragma omp simd reduction(+ : squares, limits, blocking)
    for (int k = 0; k < search->count; k++) {
        float excess = search->values[k] - share * scratch->limits[k], y = excess > 0 ? excess : 0;
        excesses[k] = y;
        squares += y * y;
        limits += y * scratch->limits[k];
        blocking += y > half * scratch->limits[k];
    }
    for (int k = 0; k < search->count; k++) {
        scratch->violated[count] = search->listed[k];
        scratch->weights[count] = excesses[k];
        count += excesses[k] > 0;
    }
    scratch->violated_count = count;
    return (violations){squares, limits, blocking > 0};
}

/* Within the hyperplane. Returns the part along its normal that was taken out. */
static float find_gradient(const descent *search, descent_scratch *scratch)
{
    const unit_rows *rows = scratch->rows;
    rows->kernels->combine(unit_rows_listed(rows, scratch->violated, scratch->violated_count),
                           scratch->weights, scratch->gradient);
    float along = dot(scratch->gradient, search->normal, rows->width);
    add(scratch->gradient, -along, search->normal, rows->width);
    return along;
}

/* `last_square` is that of the gradient before, or 0 for a restart. */
static void find_direction(descent_scratch *scratch, float square, float last_square)
{
    int width = scratch->rows->width;
    float kept =
        last_square > 0 ? (square - dot(scratch->gradient, scratch->last_gradient, width)) / last_square : 0;
    for (int k = 0; k < width; k++)
        scratch->direction[k] = (kept > 0 ? kept * scratch->direction[k] : 0) - scratch->gradient[k];
    COPY(scratch->last_gradient, scratch->gradient, width);
}

/* The first two derivatives of f along the direction. */
typedef struct derivatives {
    float slope, curvature;
} derivatives;

static derivatives derivatives_at(const descent *search, const descent_scratch *scratch, float length)
{
    float slope = 0, curvature = 0, share = 1 - search->margin;
    const float *rates = scratch->rates, *limits = scratch->limits, *values = search->values;
#pragma omp simd reduction(+ : slope, curvature) simdlen(8)
    for (int k = 0; k < search->count; k++) {
        float excess = values[k] - share * limits[k] + length * rates[k], rate = rates[k];
        rate = excess > 0 ? rate : 0;
        slope += excess * rate;
        curvature += rate * rate;
    }
    return (derivatives){slope, curvature};
}

/* Newton's method, with bisection where it leaves the bracket. */
static float search_line(const descent *search, const descent_scratch *scratch)
{
    derivatives at = derivatives_at(search, scratch, 0);
    float length = 0, low = -INFINITY, high = INFINITY, flat = FLAT_SHARE * fabsf(at.slope);
    for (int turn = 0; turn < MOST_LINE_STEPS && at.curvature > 0; turn++) {
        *(at.slope < 0 ? &low : &high) = length;
        float next = length - at.slope / at.curvature;
        if (fabsf(at.slope) <= flat)
            return next;
        length = next > low && next < high ? next : (low + high) / 2;
        at = derivatives_at(search, scratch, length);
    }
    return length;
}

static void take_step(descent *search, descent_scratch *scratch)
{
    const unit_rows *rows = scratch->rows;
    rows->kernels->products(unit_rows_listed(rows, search->listed, search->count), scratch->direction, 1,
                            scratch->rates, 0);
    float length = search_line(search, scratch);
    add(search->z, length, scratch->direction, rows->width);
    add(search->values, length, scratch->rates, search->count);
    test_effort *effort = rows->set->effort;
    effort->gradient_steps++;
    effort->operations +=
        (search->count + scratch->violated_count) * rows->width / 2 + LISTED_COST * search->count + STEP_COST;
}

descent_end descent_run(descent *search, descent_scratch *scratch)
{
    int width = scratch->rows->width;
    for (int k = 0; k < search->count; k++)
        scratch->limits[k] = scratch->rows->limits[search->listed[k]];
    int most_steps = MAX(FIRST_RUN, search->steps / 2);
    float last_square = 0, far = HOPELESS_DISTANCE * sqrtf(dot(search->z, search->z, width));
    for (int step = 0; step < most_steps; step++) {
        violations sums = list_violated(search, scratch);
        if (search->steps++ >= width + EXTRA_STEPS || search->margin < LEAST_MARGIN)
            return DESCENT_STUCK;
        if (!sums.blocking)
            return step > 0 ? DESCENT_PRICE : DESCENT_STUCK;
        float along = find_gradient(search, scratch),
              square = dot(scratch->gradient, scratch->gradient, width);
        float gap = along > 0 ? 1 - sums.limits / (along * search->distance) : -1;
        if (gap > LEAST_MARGIN && sqrtf(square) <= search->proof_residual * gap * along) {
            for (int k = 0; k < scratch->violated_count; k++)
                scratch->weights[k] /= along;
            return DESCENT_PROOF;
        }
        if (gap <= LEAST_MARGIN && far * sqrtf(square) < sums.squares) {
            search->margin *= MARGIN_SHRINKAGE;
            last_square = 0;
            continue;
        }
        find_direction(scratch, square, last_square);
        last_square = square;
        take_step(search, scratch);
    }
    return DESCENT_PRICE;
}
