#include "io/mps/mps_fields.h"

void mps_split_free(char *line, mps_fields *out)
{
    out->count = 0;
    while (out->count <= MPS_MOST_FIELDS && text_word(&line, &out->at[out->count]))
        out->count++;
}

static word take(char **cursor, int width, bool by_character)
{
    char *first = *cursor, *at = first;
    for (; *at && width > 0; width--)
        for (at++; by_character && (*at & 0xc0) == 0x80;)
            at++;
    *cursor = at;
    return word_trim((word){first, (int)(at - first)});
}

/* The numbers may run on into the gaps after them. Columns from 73 on number the cards. */
static bool split_by_position(char *line, bool by_character, mps_fields *out)
{
    static const int gap[MPS_MOST_FIELDS] = {1, 1, 2, 1, 1, 1}, width[MPS_MOST_FIELDS] = {2, 8, 8, 15, 8, 23};
    out->count = 0;
    for (int k = 0; k <= MPS_MOST_FIELDS; k++) {
        if (take(&line, k < MPS_MOST_FIELDS ? gap[k] : 1, by_character).length > 0)
            return false;
        if (k < MPS_MOST_FIELDS) {
            out->at[out->count] = take(&line, width[k], by_character);
            out->count += out->at[out->count].length > 0;
        }
    }
    return true;
}

/* Programs pad names by bytes and editors by characters. */
bool mps_split_fixed(char *line, mps_fields *out)
{
    return split_by_position(line, false, out) || split_by_position(line, true, out);
}
