/* Metabolic networks, read as the LP of flux balance analysis: a column for each reaction, and an equality
 * S v = 0 for each metabolite. Names and defaults are those of cobrapy. Functions that return bool return
 * false on failure, and leave the cause in the draft. */
#ifndef BOXLP_IO_METABOLIC_METABOLIC_H
#define BOXLP_IO_METABOLIC_METABOLIC_H

#include "io/text/draft.h"

enum { DEFAULT_FLUX_BOUND = 1000, METABOLIC_MOST_DEPTH = 200, METABOLIC_MOST_BYTES = 1 << 30 };

void sbml_parse(draft *d);
void cobra_json_parse(draft *d);

static inline word word_of(const char *text)
{
    return (word){(char *)text, (int)strlen(text)};
}

/* balances.c. `known` numbers the metabolites by `key`, which is how reactions refer to them. */
bool balance_add_metabolite(draft *d, name_table *known, const char *key, const char *name);
/* To the last reaction. */
bool balance_add_term(draft *d, const name_table *known, const char *key, const char *amount, bool consumed);
bool balance_add_reaction(draft *d, const char *name, double lower, double upper);
bool balance_set_bound(draft *d, int column, bool upper, const char *spelling);
bool balance_set_cost(draft *d, int column, const char *spelling);
/* The next line of a file that is held in memory as a whole, and so has a limit on its size. */
char *balance_next_line(draft *d);

#endif
