/* Operators. All work cell by cell, and repeat an operand along any direction in which it has one cell. */
#include "io/matpower/script.h"

#include <float.h>

typedef enum operation {
    ADD,
    SUBTRACT,
    MULTIPLY,
    DIVIDE,
    RAISE,
    LEAST,
    GREATEST,
    EQUAL,
    UNEQUAL,
    BELOW,
    ABOVE,
    AT_MOST,
    AT_LEAST,
    BOTH,
    EITHER /* these give truth values */
} operation;

static operation operation_of(const char *symbol)
{
    static const char *const spellings[] = {
        "+", "-", "* .*", "/ ./", "^ .^", "min", "max", "==", "~= !=", "<", ">", "<=", ">=", "& &&", "| ||"};
    operation found = ADD;
    while (found < EITHER && !word_among((word){(char *)symbol, (int)strlen(symbol)}, spellings[found]))
        found++;
    return found;
}

static double apply(operation what, double x, double y)
{
    if (what == RAISE)
        return pow(x, y);
    const double results[] = {x + y,  x - y,  x * y,     x / y,  0,      fmin(x, y),       fmax(x, y),
                              x == y, x != y, x<y, x> y, x <= y, x >= y, x != 0 && y != 0, x != 0 || y != 0};
    return results[what];
}

static bool check_shapes(script *s, const char *symbol, const script_value *a, const script_value *b)
{
    bool left = value_size(a) == 1, right = value_size(b) == 1;
    if ((*symbol == '*' && !left && !right) || (*symbol == '/' && !right) ||
        (*symbol == '^' && !(left && right)))
        return script_fail(s, "%s of matrices cannot be evaluated; .%s works cell by cell", symbol, symbol);
    return ((a->rows == b->rows || a->rows == 1 || b->rows == 1) &&
            (a->columns == b->columns || a->columns == 1 || b->columns == 1)) ||
           script_fail(s, "%s cannot join matrices of %d by %d and %d by %d", symbol, a->rows, a->columns,
                       b->rows, b->columns);
}

const script_value *value_combine(script *s, const char *symbol, const script_value *a, const script_value *b)
{
    if (!value_check_numeric(s, a) || !value_check_numeric(s, b) || !check_shapes(s, symbol, a, b))
        return NULL;
    operation what = operation_of(symbol);
    script_value *v =
        value_new(s, a->rows == 1 ? b->rows : a->rows, a->columns == 1 ? b->columns : a->columns);
    if (!v)
        return NULL;
    v->kind = what >= EQUAL ? VALUE_LOGICAL : VALUE_REAL;
    COPY(v->lines, a->rows == 1 ? b->lines : a->lines, v->rows);
    for (int i = 0; i < v->rows; i++)
        for (int j = 0; j < v->columns; j++) {
            double x = *value_cell(a, i % a->rows, j % a->columns),
                   y = *value_cell(b, i % b->rows, j % b->columns);
            if (what == RAISE && x < 0 && y > floor(y)) {
                script_fail(s, "%g to the power %g is not a real number", x, y);
                return NULL;
            }
            *value_cell(v, i, j) = apply(what, x, y);
        }
    return v;
}

const script_value *value_range(script *s, const script_value *first, const script_value *step,
                                const script_value *last)
{
    if (!value_check_numeric(s, first) || !value_check_numeric(s, step) || !value_check_numeric(s, last))
        return NULL;
    if (value_size(first) != 1 || value_size(step) != 1 || value_size(last) != 1 ||
        !isfinite(*first->at + *step->at + *last->at)) {
        script_fail(s, "a range needs single, finite numbers");
        return NULL;
    }
    /* 0:0.1:0.3 reaches its end, although the quotient rounds to below 3. */
    double steps = *step->at == 0 ? -1 : floor((*last->at - *first->at) / *step->at * (1 + 4 * DBL_EPSILON));
    script_value *v = value_new(s, 1, (int64_t)fmin(fmax(steps, -1), SCRIPT_MOST_CELLS) + 1);
    for (int k = 0; v && k < v->columns; k++)
        v->at[k] = *first->at + k * *step->at;
    return v;
}

const script_value *value_transpose(script *s, const script_value *v)
{
    script_value *turned = value_new(s, v->columns, v->rows);
    if (turned)
        turned->kind = v->kind;
    for (int64_t k = 0; turned && k < value_size(v); k++)
        turned->at[k] = *value_item(v, k);
    return turned;
}

bool value_truth(script *s, const script_value *v, bool *out)
{
    if (!value_check_numeric(s, v))
        return false;
    *out = value_size(v) > 0;
    for (int64_t k = 0; k < value_size(v); k++) {
        if (isnan(v->at[k]))
            return script_fail(s, "NaN is neither true nor false");
        *out = *out && v->at[k] != 0;
    }
    return true;
}
