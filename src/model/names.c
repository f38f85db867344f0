#include "src/model/model.h"

#include "kernels/memory.h"
#include "src/model/network.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

bool names_append(name_list *names, const char *text, int64_t length)
{
    if (!RESERVE(names->start, names->capacity, names->count + 1) ||
        !RESERVE(names->text, names->byte_capacity, names->bytes + length + 1))
        return false;
    names->start[names->count++] = names->bytes;
    COPY(names->text + names->bytes, text, length);
    names->bytes += length;
    names->text[names->bytes++] = '\0';
    return true;
}

void names_release(name_list *names)
{
    free(names->text);
    free(names->start);
    *names = (name_list){0};
}

static const char *name_or_number(const name_list *names, int64_t place, char letter, int64_t number,
                                  char buffer[NAME_BUFFER_SIZE])
{
    if (place < names->count)
        return names->text + names->start[place];
    snprintf(buffer, NAME_BUFFER_SIZE, "%c%" PRId64, letter, number + 1);
    return buffer;
}

const char *model_row_name(const boxlp_model *model, int64_t local_row, char buffer[NAME_BUFFER_SIZE])
{
    int64_t row = model->first_row + local_row;
    if (local_row >= model->row_names.count && model->network && row >= model->network->outage_row[0])
        return network_row_name(model->network, row, buffer);
    return name_or_number(&model->row_names, local_row, 'R', row, buffer);
}

const char *model_column_name(const boxlp_model *model, int column, char buffer[NAME_BUFFER_SIZE])
{
    return name_or_number(&model->col_names, column, 'C', column, buffer);
}
