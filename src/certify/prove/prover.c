#include "src/certify/prove/prover.h"

#include "kernels/memory.h"

#include <stdlib.h>

bool prover_create(prover *work, const boxlp_context *ctx, const integer_model *model,
                   const signed char *roles)
{
    int n = model->columns;
    *work = (prover){.ctx = ctx, .model = model, .roles = roles, .target = NO_TARGET};
    work->failed =
        !(system_create(&work->system, model) && (work->objective = integers_new(n)) &&
          (work->column_side = NEW(int64_t, n)) && (work->held = NEW(double, n)) &&
          (work->basic = NEW(bool, model->sides)) && fractions_create(&work->x, n) &&
          fractions_create(&work->direction, n) && fractions_create(&work->weights, model->sides + n) &&
          fractions_create(&work->pivot_row, 2 * n) && (work->scratch = integers_new(n)) &&
          (work->surrogate = integers_new(n)) && (work->remainder = NEW(double, n)) &&
          (work->terms = NEW(double, n)));
    work->system.ctx = ctx;
    return !work->failed;
}

void prover_release(prover *work)
{
    int n = work->model ? work->model->columns : 0;
    system_release(&work->system);
    integers_free(work->objective, n);
    integers_free(work->scratch, n);
    integers_free(work->surrogate, n);
    fractions_release(&work->x);
    fractions_release(&work->direction);
    fractions_release(&work->weights);
    fractions_release(&work->pivot_row);
    free(work->column_side);
    free(work->held);
    free(work->basic);
    free(work->remainder);
    free(work->terms);
    *work = (prover){0};
}

bool roles_of_model(const integer_model *model, signed char *roles)
{
    for (int64_t lower = 0; lower < model->sides; lower += 2) {
        int order = limits_order(model, lower);
        if (order > 0)
            return false;
        roles[lower] = model->finite[lower] && order < 0 ? ROLE_INEQUALITY : ROLE_ABSENT;
        roles[lower + 1] = model->finite[lower + 1] ? ROLE_INEQUALITY : ROLE_ABSENT;
        if (order == 0)
            roles[lower + 1] = ROLE_EQUALITY;
    }
    return true;
}

void prover_aim(prover *work, int64_t target)
{
    const integer_model *model = work->model;
    work->target = target;
    integers_zero(work->objective, model->columns);
    if (target == NO_TARGET)
        return;
    for (int64_t e = model->start[target / 2]; e < model->start[target / 2 + 1]; e++)
        (side_is_upper(target) ? mpz_set : mpz_neg)(work->objective[model->index[e]], model->value[e]);
}

bool prover_admits(const prover *work, const fractions *x)
{
    for (int64_t side = 0; side < work->model->sides; side++) {
        side_role role = prover_role(work, side);
        int order = role == ROLE_ABSENT ? 0 : side_order(work->model, side, x, AS_POINT);
        if (order > 0 || (order < 0 && role == ROLE_EQUALITY))
            return false;
    }
    return true;
}
