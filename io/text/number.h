/* Numbers as files spell them, whatever the locale, with their exact values beside them if wanted. */
#ifndef BOXLP_IO_TEXT_NUMBER_H
#define BOXLP_IO_TEXT_NUMBER_H

#include "src/model/rationals.h"

#include <stddef.h>

enum { NUMBER_MOST_CHARACTERS = 10000 };

/* `exact` is borrowed; where it is NULL the double is all there is. */
typedef struct number {
    double value;
    mpq_ptr exact;
} number;

#define PLAIN(double_value) ((number){double_value, NULL})

/* Reads a decimal, a fraction p/q, or inf or infinity with any sign, rounding to the nearest double. Sets
 * out->exact too unless it is NULL. Returns NULL, or what is wrong with the text, as in "is too large". */
const char *number_parse(const char *text, int64_t length, number *out);

/* Whether the text is an integer written out in digits that differs from `value`, as number_parse gave it. */
bool number_is_rounded_integer(const char *text, int64_t length, double value);

static inline number number_negate(number x)
{
    if (x.exact)
        mpq_neg(x.exact, x.exact);
    return (number){0 - x.value, x.exact};
}

/* Start from {0} and set keeps_exact. */
typedef struct number_list {
    double *value;
    int64_t count, capacity;
    bool keeps_exact;
    rationals exact;
} number_list;

static inline number numbers_at(const number_list *list, int64_t i)
{
    return (number){list->value[i], list->keeps_exact ? list->exact.at[i] : NULL};
}

static inline void numbers_set(number_list *list, int64_t i, number x)
{
    list->value[i] = x.value;
    if (!list->keeps_exact)
        return;
    if (!__builtin_isfinite(x.value))
        mpq_set_ui(list->exact.at[i], 0, 1);
    else if (x.exact)
        mpq_set(list->exact.at[i], x.exact);
    else
        mpq_set_d(list->exact.at[i], x.value);
}

/* New items are left for the caller to set. False if memory is short. */
bool numbers_resize(number_list *list, int64_t count);

static inline bool numbers_push(number_list *list, number x)
{
    if (list->count < list->capacity && !list->keeps_exact)
        list->count++;
    else if (!numbers_resize(list, list->count + 1))
        return false;
    numbers_set(list, list->count - 1, x);
    return true;
}

/* x has an exact value if the list keeps them. */
void numbers_add(number_list *list, int64_t i, number x);
void numbers_release(number_list *list);

#endif
