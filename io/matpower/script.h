/* Evaluates the part of MATLAB in which case files are written: assignments of real matrices, indexing,
 * arithmetic, a few functions and `if`. There are no loops, so evaluation ends. Whatever else the file would
 * execute is refused at its line. All is local; functions return false or NULL after script_fail. */
#ifndef BOXLP_IO_MATPOWER_SCRIPT_H
#define BOXLP_IO_MATPOWER_SCRIPT_H

#include "io/text/text_reader.h"

enum {
    SCRIPT_NAME_SIZE = 128,
    SCRIPT_MOST_DEPTH = 64,      /* of brackets and blocks, which bounds the stack */
    SCRIPT_MOST_CELLS = 1 << 26, /* made by one statement, or held by all variables */
};

/* Text and cell arrays are opaque: they can be stored, but not computed with. */
typedef enum value_kind { VALUE_REAL, VALUE_LOGICAL, VALUE_OPAQUE, VALUE_COLON } value_kind;

typedef struct script_value {
    value_kind kind;
    int rows, columns;
    double *at; /* row by row */
    int *lines; /* where each row was written */
} script_value;

/* A field of a struct is a variable of its own, such as "mpc.bus". */
typedef struct script_variable {
    char name[SCRIPT_NAME_SIZE];
    script_value value;
    int line;
} script_variable;

typedef struct script {
    text_reader *in; /* for messages */
    const char *at;  /* in the whole text, which begins and ends with a newline */
    int line, depth;
    bool in_brackets;              /* where a blank separates elements */
    int end;                       /* what `end` stands for in a subscript, or -1 */
    char output[SCRIPT_NAME_SIZE]; /* the function's one output; empty if it has several, or is a script */
    script_variable *variables;
    int64_t variable_count, variable_capacity, held_cells;
    arena temporaries; /* of the current statement */
    int64_t temporary_cells;
} script;

static inline int64_t value_size(const script_value *v)
{
    return (int64_t)v->rows * v->columns;
}

static inline double *value_cell(const script_value *v, int64_t row, int64_t column)
{
    return v->at + row * v->columns + column;
}

/* Cell k in MATLAB's order, column by column. */
static inline double *value_item(const script_value *v, int64_t k)
{
    return value_cell(v, k % v->rows, k / v->rows);
}

/* script_statements.c. Release the script even on failure. */
bool script_run(script *s, text_reader *in, const char *text);

/* script_variables.c */
void script_release(script *s);
bool script_fail(script *s, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Zeroed, and valid until the statement ends. */
script_value *value_new(script *s, int64_t rows, int64_t columns);
script_value *value_scalar(script *s, double x);
/* Fails for text and cell arrays. */
bool value_check_numeric(script *s, const script_value *v);
/* NULL, but no failure, if there is none. */
const script_variable *script_find(const script *s, const char *name);
/* Copies the value, and forgets any fields that the name had. */
bool script_store(script *s, const char *name, const script_value *v);

/* script_scanner.c */
/* Passes blanks, comments and continued lines, but no other end of a line. */
void scan_blanks(script *s);
/* Passes blanks, and then the symbol if it is there. */
bool scan_take(script *s, const char *symbol);
/* Fails, saying what was `wanted` and what stands there. */
bool scan_unexpected(script *s, const char *wanted);
bool scan_is_at_name(const script *s);
bool scan_is_at_number(const script *s);
/* With its fields, as in "mpc.bus". */
bool scan_name(script *s, char name[SCRIPT_NAME_SIZE]);
bool scan_number(script *s, double *out);
bool scan_quoted(script *s);
/* Passes the rest of a statement that is not executed. */
bool scan_past_statement(script *s);

/* script_expressions.c */
const script_value *script_expression(script *s);
enum { MOST_ARGUMENTS = 2 };
typedef struct script_arguments {
    int count;
    const script_value *at[MOST_ARGUMENTS];
} script_arguments;
/* From after the opening parenthesis. `indexed` gives `end` and `:` a meaning, and is NULL for a function. */
bool script_read_arguments(script *s, const script_value *indexed, script_arguments *out);

/* script_matrices.c. From after the opening bracket or brace. */
const script_value *script_matrix(script *s, char closing);

/* script_indexing.c */
const script_value *value_select(script *s, const script_value *from, const script_arguments *subscripts);
/* A copy of `old` with those cells set, grown if need be. */
const script_value *value_replace(script *s, const script_value *old, const script_arguments *subscripts,
                                  const script_value *with);
/* A copy of `old` without those rows or columns. */
const script_value *value_delete(script *s, const script_value *old, const script_arguments *subscripts);

/* script_arithmetic.c. `symbol` is a binary operator, or "min" or "max". */
const script_value *value_combine(script *s, const char *symbol, const script_value *a,
                                  const script_value *b);
const script_value *value_range(script *s, const script_value *first, const script_value *step,
                                const script_value *last);
const script_value *value_transpose(script *s, const script_value *v);
/* As a condition: not empty, and nowhere zero. */
bool value_truth(script *s, const script_value *v, bool *out);

/* script_functions.c */
/* Fails unless there is a function or constant of this name. */
bool script_check_function(script *s, const char *name);
const script_value *script_call(script *s, const char *name, const script_arguments *arguments);
/* Output k of idx_bus, idx_brch, idx_gen or idx_cost. */
const script_value *script_column_constant(script *s, const char *function, int k);
bool script_define_constants(script *s);

#endif
