#include "src/model/lifted.h"

#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>

/* Leaves the negated least coordinates of the points in `centre`, and the largest in `scale`. */
static void measure_points(const boxlp_context *ctx, const boxlp_model *generators, frame *view,
                           double *point)
{
    int n = generators->columns;
    for (int j = 0; j < n; j++)
        view->centre[j] = view->scale[j] = -INFINITY;
    for (int64_t i = 0; i < generators->a.rows; i++) {
        if (!generator_is_point(generators, i))
            continue;
        CLEAR(point, n);
        row_add(matrix_get_row(&generators->a, i), 1, point);
        for (int j = 0; j < n; j++) {
            view->centre[j] = fmax(view->centre[j], -point[j]);
            view->scale[j] = fmax(view->scale[j], point[j]);
        }
    }
    comm_reduce(&ctx->group, COMM_MAX, view->centre, n);
    comm_reduce(&ctx->group, COMM_MAX, view->scale, n);
}

boxlp_status frame_create(boxlp_context *ctx, const boxlp_model *generators, double tolerance, frame *out)
{
    int n = generators->columns;
    *out = (frame){n, NEW(double, n), NEW(double, n)};
    double *point = NEW(double, n);
    boxlp_status status = context_agree_memory(ctx, out->centre && out->scale && point);
    if (status == BOXLP_OK)
        measure_points(ctx, generators, out, point);
    for (int j = 0; status == BOXLP_OK && j < n; j++) {
        double low = -out->centre[j], high = out->scale[j], half = high / 2 - low / 2;
        /* A column in which the points differ by noise alone must not be magnified. */
        bool spread = half > tolerance / 2 && half > 0x1p-46 * fmax(fabs(low), fabs(high));
        double scale = spread ? ldexp(1, ilogb(half)) : 1, middle = half >= 0 ? low / 2 + high / 2 : 0;
        out->scale[j] = scale;
        out->centre[j] = spread ? scale * round(middle / scale) : middle;
    }
    free(point);
    return status;
}

void frame_release(frame *view)
{
    free(view->centre);
    free(view->scale);
    *view = (frame){0};
}

void frame_enter(const frame *view, double *hyperplane)
{
    long double limit = hyperplane[view->columns];
    for (int j = 0; j < view->columns; j++) {
        limit -= (long double)hyperplane[j] * view->centre[j];
        hyperplane[j] *= view->scale[j];
    }
    hyperplane[view->columns] = (double)limit;
}

void frame_leave(const frame *view, double *hyperplane)
{
    long double limit = hyperplane[view->columns];
    for (int j = 0; j < view->columns; j++) {
        hyperplane[j] /= view->scale[j];
        limit += (long double)hyperplane[j] * view->centre[j];
    }
    hyperplane[view->columns] = (double)limit;
}

static bool lift_exact_numbers(const boxlp_model *generators, boxlp_model *cone)
{
    int width = cone->columns;
    if (!rationals_resize(&cone->exact.value, cone->a.rows * width))
        return false;
    for (int64_t i = 0; i < cone->a.rows; i++) {
        matrix_row row = matrix_get_row(&generators->a, i);
        mpq_t *lifted = cone->exact.value.at + i * width;
        for (int k = 0; k < row.count; k++)
            mpq_set(lifted[row_column(row, k)],
                    generators->exact.value.at[row.value - generators->a.value + k]);
        mpq_set_d(lifted[width - 1], cone->a.value[(i + 1) * width - 1]);
    }
    return true;
}

static bool lift_rows(const boxlp_model *generators, const frame *view, boxlp_model *cone)
{
    int n = generators->columns;
    char buffer[NAME_BUFFER_SIZE];
    for (int64_t i = 0; i < cone->a.rows; i++) {
        bool point = generator_is_point(generators, i);
        double *row = cone->a.value + i * (n + 1);
        row_add(matrix_get_row(&generators->a, i), 1, row);
        for (int j = 0; view && j < n; j++)
            row[j] = (row[j] - (point ? view->centre[j] : 0)) / view->scale[j];
        row[n] = point ? -1 : 0;
        cone->row_lower[i] = generator_is_line(generators, i) ? 0 : -INFINITY;
        cone->row_upper[i] = 0;
        const char *name = model_row_name(generators, i, buffer);
        if (generators->row_names.count > 0 && !names_append(&cone->row_names, name, (int64_t)strlen(name)))
            return false;
    }
    for (int j = 0; view && j < n; j++) {
        cone->col_lower[j] = -1;
        cone->col_upper[j] = 1;
    }
    return view || generators->exact.value.count == 0 || lift_exact_numbers(generators, cone);
}

boxlp_status model_lift(boxlp_context *ctx, const boxlp_model *generators, const frame *view,
                        boxlp_model **out)
{
    *out = model_create(generators->a.rows, generators->columns + 1, MATRIX_DENSE);
    boxlp_status status = context_agree_memory(ctx, *out && lift_rows(generators, view, *out));
    if (status == BOXLP_OK)
        model_number_rows(ctx, *out);
    else
        model_destroy(out);
    return status;
}
