#include "src/model/lemmas.h"

#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>

static int compare_with_side(const void *side, const void *item)
{
    int64_t first = *(const int64_t *)side, second = ((const proof *)item)->side;
    return (first > second) - (first < second);
}

const proof *lemma_find(const proof_list *lemmas, int64_t column_side)
{
    return lemmas->count > 0 ? bsearch(&column_side, lemmas->proofs, (size_t)lemmas->count, sizeof(proof),
                                       compare_with_side)
                             : NULL;
}

static int compare_by_key(const void *a, const void *b)
{
    const ranked *first = a, *second = b;
    return first->key != second->key ? (first->key < second->key ? -1 : 1) : compare_ranked(a, b);
}

span lemmas_expand(const proof_list *lemmas, matrix_row row, bool upper, proof_list *into)
{
    ranked *terms = NULL;
    int64_t count = 0, capacity = 0;
    for (int e = 0; e < row.count && !into->failed; e++) {
        const proof *lemma =
            row.value[e] != 0
                ? lemma_find(lemmas, side_of_column(row_column(row, e), upper == (row.value[e] > 0)))
                : NULL;
        span cited = lemma ? lemma->multipliers : (span){0};
        into->failed = !RESERVE(terms, capacity, count + cited.count);
        for (int64_t k = cited.start; !into->failed && k < cited.start + cited.count; k++)
            terms[count++] = (ranked){fabs(row.value[e]) * lemmas->value[k], lemmas->index[k]};
    }
    if (count > 0)
        qsort(terms, (size_t)count, sizeof *terms, compare_by_key);
    span made = {into->entries, 0};
    for (int64_t k = 0; k < count; k++)
        if (k + 1 < count && terms[k + 1].key == terms[k].key)
            terms[k + 1].value += terms[k].value;
        else
            made.count += proofs_add_entries(into, &terms[k].key, &terms[k].value, 1).count;
    free(terms);
    return made;
}
