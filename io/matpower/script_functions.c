/* The functions and constants of MATLAB and MATPOWER that a case may use. */
#include "io/matpower/script.h"

#include <float.h>
#include <stdio.h>

typedef struct builtin {
    const char *name;
    int least_arguments, most_arguments;
    const script_value *(*call)(script *s, const struct builtin *self, const script_arguments *given);
    double (*of_cell)(double x);
    double constant;
    value_kind kind;
} builtin;

static double is_infinite(double x)
{
    return isinf(x) != 0;
}

static double is_not_a_number(double x)
{
    return isnan(x) != 0;
}

static const script_value *map_cells(script *s, const builtin *self, const script_arguments *given)
{
    const script_value *from = given->at[0];
    script_value *v = value_new(s, from->rows, from->columns);
    if (v)
        v->kind = self->kind;
    for (int64_t k = 0; v && k < value_size(v); k++)
        if (isnan(v->at[k] = self->of_cell(from->at[k])) && !isnan(from->at[k])) {
            script_fail(s, "%s(%g) is not a real number", self->name, from->at[k]);
            return NULL;
        }
    return v;
}

/* As in pi, zeros(n), ones(rows, columns) and Inf([rows columns]). */
static const script_value *fill(script *s, const builtin *self, const script_arguments *given)
{
    double shape[2] = {1, 1};
    for (int k = 0; given->count > 0 && k < 2; k++) {
        const script_value *extent = given->at[k % given->count];
        int64_t size = value_size(extent);
        shape[k] = size == 1 || (size == 2 && given->count == 1) ? extent->at[k % size] : NAN;
        if (shape[k] != floor(shape[k])) {
            script_fail(s, "%s needs whole numbers of rows and columns", self->name);
            return NULL;
        }
        shape[k] = fmin(fmax(shape[k], 0), SCRIPT_MOST_CELLS + 1);
    }
    script_value *v = value_new(s, (int64_t)shape[0], (int64_t)shape[1]);
    if (v)
        v->kind = self->kind;
    for (int64_t k = 0; v && k < value_size(v); k++)
        v->at[k] = self->constant;
    return v;
}

static const script_value *find_nonzeros(script *s, const builtin *self, const script_arguments *given)
{
    (void)self;
    const script_value *from = given->at[0];
    int64_t count = 0;
    for (int64_t k = 0; k < value_size(from); k++)
        count += from->at[k] != 0;
    script_value *v = from->rows == 1 ? value_new(s, 1, count) : value_new(s, count, 1);
    for (int64_t k = 0, place = 0; v && k < value_size(from); k++)
        if (*value_item(from, k) != 0)
            v->at[place++] = (double)k + 1;
    return v;
}

static const script_value *shape_of(script *s, const builtin *self, const script_arguments *given)
{
    (void)self;
    script_value *v = value_new(s, 1, 2);
    if (!v)
        return NULL;
    v->at[0] = given->at[0]->rows;
    v->at[1] = given->at[0]->columns;
    return given->count == 1 ? v : value_select(s, v, &(script_arguments){1, {given->at[1]}});
}

static const script_value *measure(script *s, const builtin *self, const script_arguments *given)
{
    const script_value *of = given->at[0];
    double size = (double)value_size(of), longest = size > 0 ? MAX(of->rows, of->columns) : 0;
    script_value *v = value_scalar(s, self->kind == VALUE_LOGICAL         ? size == 0
                                      : strcmp(self->name, "length") == 0 ? longest
                                                                          : size);
    if (v)
        v->kind = self->kind;
    return v;
}

static const script_value *extreme(script *s, const builtin *self, const script_arguments *given)
{
    return value_combine(s, self->name, given->at[0], given->at[1]);
}

#define CELLWISE(name, function, kind)                                                                       \
    {                                                                                                        \
        name, 1, 1, map_cells, function, 0, kind                                                             \
    }
#define FILLED(name, most_arguments, constant, kind)                                                         \
    {                                                                                                        \
        name, 0, most_arguments, fill, NULL, constant, kind                                                  \
    }

static const builtin BUILTINS[] = {
    FILLED("Inf", 2, INFINITY, VALUE_REAL),
    FILLED("inf", 2, INFINITY, VALUE_REAL),
    FILLED("NaN", 2, NAN, VALUE_REAL),
    FILLED("nan", 2, NAN, VALUE_REAL),
    FILLED("zeros", 2, 0, VALUE_REAL),
    FILLED("ones", 2, 1, VALUE_REAL),
    FILLED("true", 2, 1, VALUE_LOGICAL),
    FILLED("false", 2, 0, VALUE_LOGICAL),
    FILLED("pi", 0, M_PI, VALUE_REAL),
    FILLED("eps", 0, DBL_EPSILON, VALUE_REAL),
    FILLED("struct", 0, 0, VALUE_OPAQUE),
    CELLWISE("abs", fabs, VALUE_REAL),
    CELLWISE("sqrt", sqrt, VALUE_REAL),
    CELLWISE("exp", exp, VALUE_REAL),
    CELLWISE("log", log, VALUE_REAL),
    CELLWISE("sin", sin, VALUE_REAL),
    CELLWISE("cos", cos, VALUE_REAL),
    CELLWISE("tan", tan, VALUE_REAL),
    CELLWISE("asin", asin, VALUE_REAL),
    CELLWISE("acos", acos, VALUE_REAL),
    CELLWISE("atan", atan, VALUE_REAL),
    CELLWISE("floor", floor, VALUE_REAL),
    CELLWISE("ceil", ceil, VALUE_REAL),
    CELLWISE("round", round, VALUE_REAL),
    CELLWISE("isinf", is_infinite, VALUE_LOGICAL),
    CELLWISE("isnan", is_not_a_number, VALUE_LOGICAL),
    {"find", 1, 1, .call = find_nonzeros},
    {"size", 1, 2, .call = shape_of},
    {"numel", 1, 1, .call = measure},
    {"length", 1, 1, .call = measure},
    {"isempty", 1, 1, .call = measure, .kind = VALUE_LOGICAL},
    {"min", 2, 2, .call = extreme},
    {"max", 2, 2, .call = extreme},
};

static const builtin *find_builtin(const char *name)
{
    for (size_t k = 0; k < sizeof BUILTINS / sizeof *BUILTINS; k++)
        if (strcmp(BUILTINS[k].name, name) == 0)
            return &BUILTINS[k];
    return NULL;
}

bool script_check_function(script *s, const char *name)
{
    return find_builtin(name) ||
           script_fail(s,
                       "'%s' is neither a matrix that the file has set nor a function that can be evaluated; "
                       "MATPOWER's savecase writes a case without code",
                       name);
}

const script_value *script_call(script *s, const char *name, const script_arguments *arguments)
{
    const builtin *function = find_builtin(name);
    if (arguments->count < function->least_arguments || arguments->count > function->most_arguments) {
        script_fail(s, "%s cannot be evaluated with %d argument%s", name, arguments->count,
                    arguments->count == 1 ? "" : "s");
        return NULL;
    }
    for (int k = 0; k < arguments->count; k++)
        if (!value_check_numeric(s, arguments->at[k]))
            return NULL;
    return function->call(s, function, arguments);
}

enum { MOST_CONSTANTS = 25 };

/* In the order of each function's outputs, which is not always that of the columns. */
static const struct {
    const char *function, *names;
    int values[MOST_CONSTANTS];
} CONSTANTS[] = {
    {"idx_bus",
     "PQ PV REF NONE BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX "
     "MU_VMIN",
     {1, 2, 3, 4, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17}},
    {"idx_brch",
     "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS PF QF PT QT MU_SF MU_ST ANGMIN "
     "ANGMAX "
     "MU_ANGMIN MU_ANGMAX",
     {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 14, 15, 16, 17, 18, 19, 12, 13, 20, 21}},
    {"idx_gen",
     "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN MU_PMAX MU_PMIN MU_QMAX MU_QMIN PC1 PC2 QC1MIN "
     "QC1MAX "
     "QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
     {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 22, 23, 24, 25, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21}},
    {"idx_cost", "PW_LINEAR POLYNOMIAL MODEL STARTUP SHUTDOWN NCOST COST", {1, 2, 1, 2, 3, 4, 5}},
};

const script_value *script_column_constant(script *s, const char *function, int k)
{
    for (size_t table = 0; table < sizeof CONSTANTS / sizeof *CONSTANTS; table++)
        if (strcmp(CONSTANTS[table].function, function) == 0 && k < MOST_CONSTANTS &&
            CONSTANTS[table].values[k] > 0)
            return value_scalar(s, CONSTANTS[table].values[k]);
    script_fail(s, "output %d of '%s' cannot be evaluated", k + 1, function);
    return NULL;
}

bool script_define_constants(script *s)
{
    for (size_t table = 0; table < sizeof CONSTANTS / sizeof *CONSTANTS; table++) {
        char *names = (char *)CONSTANTS[table].names, name[SCRIPT_NAME_SIZE];
        word next;
        for (int k = 0; text_word(&names, &next); k++) {
            snprintf(name, sizeof name, "%.*s", next.length, next.text);
            if (!script_store(s, name, value_scalar(s, CONSTANTS[table].values[k])))
                return false;
        }
    }
    return true;
}
