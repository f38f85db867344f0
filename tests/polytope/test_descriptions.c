/* Projection and enumeration against each other, against the screener and against known polytopes. */
#include "kernels/memory.h"
#include "kernels/random.h"
#include "src/driver/driver.h"
#include "tests/screen/screening.h"
#include "tests/support/check.h"
#include "tests/support/fixtures.h"
#include "tests/support/proving.h"
#include "tests/support/shapes.h"

#include <stdlib.h>

enum { CASES = 400, MOST_COLUMNS = 5 };

static boxlp_context ctx;

static void assert_inside(const boxlp_model *generators, const boxlp_model *inequalities)
{
    for (int64_t k = 0; k < generators->rows; k++)
        for (int64_t i = 0; i < inequalities->rows; i++) {
            matrix_row row = matrix_get_row(&inequalities->a, i), point = matrix_get_row(&generators->a, k);
            double excess = row_dot(row, point.value) - generators->row_upper[k] * inequalities->row_upper[i];
            bool two_sided = isfinite(generators->row_lower[k]) || isfinite(inequalities->row_lower[i]);
            assert_true((two_sided ? fabs(excess) : excess) <= 1e-9 * row_norm(row) * (1 + row_norm(point)));
        }
}

static void assert_same_counts(const description *left, const description *right, uint64_t seed)
{
    if (left->facets != right->facets || left->equalities != right->equalities ||
        left->vertices != right->vertices || left->rays != right->rays || left->lines != right->lines ||
        left->result->screening.dimension != right->result->screening.dimension)
        fail_msg("case %d: the counts differ", (int)seed);
}

static void there_and_back_is_minimal(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < CASES; seed++) {
        boxlp_model *model = model_random_small(seed, 12, MOST_COLUMNS);
        boxlp_result *truth = screened(&ctx, model, true);
        description there = enumerated(&ctx, model, seed % 2);
        assert_int_equal(there.result->outcome, truth->outcome);
        if (there.model) {
            description back = enumerated(&ctx, there.model, seed % 2);
            assert_int_equal(back.facets, count_status(truth, BOXLP_SIDE_FACET));
            assert_int_equal(back.result->screening.dimension, truth->screening.dimension);
            assert_inside(there.model, back.model);
            for (int64_t i = 0; back.equalities == 0 && i < model->rows; i++) {
                double row[MOST_COLUMNS + 1] = {0};
                row_add(matrix_get_row(&model->a, i), 1, row);
                row[model->columns] = model->row_upper[i];
                assert_true(truth->screening.row_status[2 * i + 1] != BOXLP_SIDE_FACET ||
                            has_row(back.model, row));
            }
            description_release(&back);
        } else {
            assert_verified(&ctx, model, there.result, seed);
        }
        description_release(&there);
        result_destroy(&truth);
        model_destroy(&model);
    }
}

static void assert_projection_is_hull(const boxlp_model *model, const int *keep, int count, uint64_t seed)
{
    description corners = enumerated(&ctx, model, true),
                shadow = projected(&ctx, model, keep, count, seed % 2);
    assert_int_equal(shadow.result->outcome, corners.result->outcome);
    if (corners.model) {
        description points = projected(&ctx, corners.model, keep, count, true),
                    hull = enumerated(&ctx, points.model, true);
        assert_same_counts(&shadow, &hull, seed);
        assert_int_equal(points.result->screening.dimension, hull.result->screening.dimension);
        assert_inside(points.model, shadow.model);
        for (int64_t i = 0; hull.equalities == 0 && i < hull.model->rows; i++) {
            double row[MOST_COLUMNS + 1] = {0};
            row_add(matrix_get_row(&hull.model->a, i), 1, row);
            row[count] = hull.model->row_upper[i];
            assert_true(has_row(shadow.model, row));
        }
        description_release(&points);
        description_release(&hull);
    }
    description_release(&corners);
    description_release(&shadow);
}

static void a_projection_is_the_hull_of_the_projected_vertices(void **state)
{
    (void)state;
    for (uint64_t seed = 0, bits = 1; seed < CASES; seed++) {
        boxlp_model *model = model_random_small(seed, 12, MOST_COLUMNS);
        int keep[MOST_COLUMNS], count = random_between(&bits, 1, model->columns);
        for (int k = 0; k < count; k++)
            keep[k] = (int)((seed + (uint64_t)(count - k)) % (uint64_t)model->columns);
        assert_projection_is_hull(model, keep, count, seed);
        model_destroy(&model);
    }
}

/* Entries of -1, 0 and 1 give many equal rows on the way, where counting by Chernikov's rule loses facets. */
static void degenerate_projections_keep_every_facet(void **state)
{
    (void)state;
    for (uint64_t seed = 0, bits = 1; seed < 40; seed++) {
        boxlp_model *model = model_create(22, 6, MATRIX_DENSE);
        for (int k = 0; k < 22 * 6; k++)
            model->a.value[k] = random_between(&bits, -1, 1);
        for (int i = 0; i < 22; i++)
            model->row_upper[i] = 1;
        assert_projection_is_hull(model, (int[]){0, 1, 2}, 2 + (seed % 4 < 2), seed);
        model_destroy(&model);
    }
}

/* Rotates the columns of a dense model with free columns, which rounds every entry. */
static void rotate(boxlp_model *model, uint64_t seed)
{
    int n = model->columns;
    for (int j = 0; j + 1 < n; j++) {
        double angle = 0.3 + random_uniform(&seed), cosine = cos(angle), sine = sin(angle);
        for (double *pair = model->a.value + j; pair < model->a.value + model->rows * n; pair += n) {
            double first = pair[0];
            pair[0] = cosine * first + sine * pair[1];
            pair[1] = cosine * pair[1] - sine * first;
        }
    }
}

static void rounding_changes_no_count(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < CASES; seed++) {
        boxlp_model *model = model_random_small(seed, 12, 4);
        for (int j = 0; j < model->columns; j++) {
            model->col_lower[j] = -INFINITY;
            model->col_upper[j] = INFINITY;
        }
        description corners = enumerated(&ctx, model, false);
        if (corners.model) {
            description facets = enumerated(&ctx, corners.model, false);
            rotate(model, seed);
            rotate(corners.model, seed);
            description turned_corners = enumerated(&ctx, model, false),
                        turned_facets = enumerated(&ctx, corners.model, false);
            assert_same_counts(&corners, &turned_corners, seed);
            assert_same_counts(&facets, &turned_facets, seed);
            description_release(&facets);
            description_release(&turned_corners);
            description_release(&turned_facets);
        }
        description_release(&corners);
        model_destroy(&model);
    }
}

static boxlp_model *moment_curve(int points, int dimension)
{
    boxlp_model *model = model_create(points, dimension, MATRIX_DENSE);
    model->generators = true;
    for (int i = 0; i < points; i++) {
        model->row_upper[i] = 1;
        for (int j = 0; j < dimension; j++)
            model->a.value[i * dimension + j] = pow(i + 1, j + 1);
    }
    return model;
}

/* By Gale's evenness condition, 15 points in 9 dimensions have 2 C(10, 4) facets. Coordinates reach 4e10. */
static void a_cyclic_polytope_needs_no_exact_option(void **state)
{
    (void)state;
    boxlp_model *model = moment_curve(15, 9);
    boxlp_result *result = screened(&ctx, model, false);
    assert_int_equal(driver_count_generators(&ctx, model, result).vertices, 15);
    assert_verified(&ctx, model, result, 0);
    description facets = enumerated(&ctx, model, true), plain = enumerated(&ctx, model, false);
    assert_int_equal(facets.facets, 420);
    assert_int_equal(plain.facets, 420);
    description back = enumerated(&ctx, facets.model, true);
    assert_int_equal(back.vertices, 15);
    description_release(&facets);
    description_release(&plain);
    description_release(&back);
    result_destroy(&result);
    model_destroy(&model);
}

static void screened_generators_are_those_of_the_hull(void **state)
{
    (void)state;
    for (uint64_t seed = 0, bits = 1; seed < CASES / 2; seed++) {
        int n = random_between(&bits, 1, 4), m = random_between(&bits, 1, 14);
        double table[14 * 5], shift = seed % 3 ? 0 : 1e5;
        for (int i = 0; i < m; i++) {
            double *row = table + i * (n + 1);
            row[0] = i == 0 || seed % 2 ? 1 : MIN(1, random_between(&bits, -1, 6));
            for (int j = 1; j <= n; j++)
                row[j] = random_between(&bits, -2, 2) + (row[0] > 0 ? shift : 0);
        }
        boxlp_model *model = model_from_generators(m, n, table);
        description facets = enumerated(&ctx, model, true), truth = enumerated(&ctx, facets.model, true);
        for (int exact = 0; exact < 2; exact++) {
            boxlp_result *result = screened(&ctx, model, exact);
            generator_counts counts = driver_count_generators(&ctx, model, result);
            assert_verified(&ctx, model, result, seed);
            assert_true(counts.vertices == truth.vertices && counts.rays == truth.rays &&
                        counts.lines == truth.lines);
            signed char *first = &result->screening.row_status[1];
            *first = *first == BOXLP_SIDE_FACET ? BOXLP_SIDE_WEAKLY_REDUNDANT : BOXLP_SIDE_FACET;
            assert_true(count_faults(&ctx, model, result) > 0);
            result_destroy(&result);
        }
        description_release(&facets);
        description_release(&truth);
        model_destroy(&model);
    }
}

/* A 5 by 5 grid in a slanted plane, far from the origin, where rounding lifts the points off it. */
static void noise_makes_no_point_extreme(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 20; seed++) {
        double table[25 * 5] = {0};
        for (int i = 0; i < 25; i++) {
            div_t place = div(i, 5);
            COPY(table + 5 * i, ((double[]){1, place.quot, place.rem, 3000, -7000}), 5);
        }
        boxlp_model *model = model_from_generators(25, 4, table);
        rotate(model, seed);
        boxlp_result *result = screened(&ctx, model, false);
        assert_int_equal(driver_count_generators(&ctx, model, result).vertices, 4);
        assert_verified(&ctx, model, result, seed);
        result_destroy(&result);
        model_destroy(&model);
    }
}

static void the_output_limit_stops_the_work(void **state)
{
    (void)state;
    boxlp_model *cube = model_create(0, 10, MATRIX_DENSE);
    for (int j = 0; j < 10; j++) {
        cube->col_lower[j] = 0;
        cube->col_upper[j] = 1;
    }
    boxlp_options options = OPTIONS_DEFAULT;
    description found;
    for (options.output_limit = 1022; options.output_limit <= 1024; options.output_limit++) {
        assert_int_equal(polytope_enumerate(&ctx, cube, &options, &found), BOXLP_OK);
        assert_int_equal(found.result->outcome,
                         options.output_limit < 1024 ? BOXLP_OUTCOME_STOPPED : BOXLP_OUTCOME_OK);
        assert_int_equal(found.model != NULL, options.output_limit == 1024);
        description_release(&found);
    }
    options.output_limit = 5;
    assert_int_equal(polytope_project(&ctx, cube, (int[]){0, 1}, 2, &options, &found), BOXLP_OK);
    assert_int_equal(found.result->outcome, BOXLP_OUTCOME_STOPPED);
    description_release(&found);
    assert_int_equal(polytope_project(&ctx, cube, (int[]){0, 0}, 2, &options, &found), BOXLP_ERROR_ARGUMENT);
    assert_int_equal(polytope_project(&ctx, cube, (int[]){10}, 1, &options, &found), BOXLP_ERROR_ARGUMENT);
    assert_int_equal(polytope_project(&ctx, cube, NULL, 0, &options, &found), BOXLP_ERROR_ARGUMENT);
    model_destroy(&cube);
}

static geometry measured(const boxlp_model *model)
{
    boxlp_options options = OPTIONS_DEFAULT;
    geometry shape;
    if (polytope_geometry(&ctx, model, &options, &shape) != BOXLP_OK)
        fail_msg("%s", ctx.message);
    return shape;
}

static void bounded_means_no_ray_and_no_line(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < CASES; seed++) {
        boxlp_model *model = model_random_small(seed, 12, 4);
        description corners = enumerated(&ctx, model, true);
        geometry shape = measured(model);
        assert_int_equal(shape.outcome, corners.result->outcome);
        if (corners.model) {
            assert_int_equal(shape.dimension, corners.result->screening.dimension);
            assert_int_equal(shape.bounded, corners.rays + corners.lines == 0);
            assert_int_equal(shape.radius > 0, shape.dimension > 0);
        }
        free(shape.centre);
        description_release(&corners);
        model_destroy(&model);
    }
}

static void the_ball_lies_within_the_affine_hull(void **state)
{
    (void)state;
    boxlp_model *triangle = model_from_generators(3, 3, (double[]){1, 1, 0, 0, 1, 0, 1, 0, 1, 0, 0, 1});
    geometry shape = measured(triangle);
    assert_true(shape.dimension == 2 && shape.bounded);
    assert_close(shape.radius, 1 / sqrt(6), 1e-9);
    for (int j = 0; j < 3; j++)
        assert_close(shape.centre[j], 1.0 / 3, 1e-9);
    free(shape.centre);
    model_destroy(&triangle);
}

int main(void)
{
    context_init(&ctx, COMM_SERIAL);
    const struct CMUnitTest tests[] = {cmocka_unit_test(there_and_back_is_minimal),
                                       cmocka_unit_test(a_projection_is_the_hull_of_the_projected_vertices),
                                       cmocka_unit_test(degenerate_projections_keep_every_facet),
                                       cmocka_unit_test(rounding_changes_no_count),
                                       cmocka_unit_test(a_cyclic_polytope_needs_no_exact_option),
                                       cmocka_unit_test(screened_generators_are_those_of_the_hull),
                                       cmocka_unit_test(noise_makes_no_point_extreme),
                                       cmocka_unit_test(the_output_limit_stops_the_work),
                                       cmocka_unit_test(bounded_means_no_ray_and_no_line),
                                       cmocka_unit_test(the_ball_lies_within_the_affine_hull)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
