#include "io/metabolic/metabolic.h"

#include <math.h>

bool balance_add_metabolite(draft *d, name_table *known, const char *key, const char *name)
{
    int64_t row = d->rows, length = (int64_t)strlen(key);
    if (name_table_find(known, key, length) >= 0)
        return text_fail(&d->in, "the metabolite '%.60s' is listed twice", key);
    if (!text_allocated(&d->in, name_table_add(known, key, length)) || !draft_add_row(d, word_of(name)))
        return false;
    if (draft_keeps(d, row)) {
        numbers_set(&d->row_lower, row - d->first_kept, PLAIN(0));
        numbers_set(&d->row_upper, row - d->first_kept, PLAIN(0));
    }
    return true;
}

bool balance_add_term(draft *d, const name_table *known, const char *key, const char *amount, bool consumed)
{
    int64_t row = name_table_find(known, key, (int64_t)strlen(key));
    number value;
    if (row < 0)
        return text_fail(&d->in, "the reaction '%.60s' uses '%.60s', which is not among the metabolites",
                         name_table_at(&d->col_names, d->columns - 1), key);
    d->sums_repeats = true;
    return text_coefficient(&d->in, word_trim(word_of(amount)), &value) &&
           (!draft_keeps(d, row) ||
            draft_add_entry(d, row, d->columns - 1, consumed ? number_negate(value) : value));
}

bool balance_add_reaction(draft *d, const char *name, double lower, double upper)
{
    if (name_table_find(&d->col_names, name, (int64_t)strlen(name)) >= 0)
        return text_fail(&d->in, "the reaction '%.60s' is listed twice", name);
    if (!draft_add_column(d, word_of(name)))
        return false;
    numbers_set(&d->col_lower, d->columns - 1, PLAIN(lower));
    numbers_set(&d->col_upper, d->columns - 1, PLAIN(upper));
    return true;
}

bool balance_set_bound(draft *d, int column, bool upper, const char *spelling)
{
    number value;
    if (!text_solver_limit(&d->in, word_trim(word_of(spelling)), &value))
        return false;
    if (value.value == (upper ? -INFINITY : INFINITY))
        return text_fail(&d->in, "the %s bound of '%.60s' cannot be %.60s", upper ? "upper" : "lower",
                         name_table_at(&d->col_names, column), spelling);
    numbers_set(upper ? &d->col_upper : &d->col_lower, column, value);
    return true;
}

bool balance_set_cost(draft *d, int column, const char *spelling)
{
    number value;
    if (!text_coefficient(&d->in, word_trim(word_of(spelling)), &value))
        return false;
    numbers_set(&d->cost, column, value);
    return true;
}

char *balance_next_line(draft *d)
{
    char *line = text_line(&d->in);
    if (line && d->in.bytes > METABOLIC_MOST_BYTES) {
        text_fail(&d->in, "the file is longer than the 1 GB allowed for this format");
        return NULL;
    }
    return line;
}
