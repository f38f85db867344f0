/* Names made fit for a format: legal there, and distinct. */
#ifndef BOXLP_IO_TEXT_EXPORT_NAMES_H
#define BOXLP_IO_TEXT_EXPORT_NAMES_H

#include "src/model/model.h"

enum { EXPORT_LONGEST_NAME = 255 };

/* Rewrites a name in place; the buffer has room for one more character. */
typedef void (*name_sanitiser)(char *name);

/* Collective. Makes the names in the list legal, with a warning if any changes; if two then agree, all get
 * their number appended. The list is either this rank's part (`by_rank`) or the same on all ranks. */
boxlp_status export_names(boxlp_context *ctx, const char *path, const char *what, bool by_rank,
                          name_sanitiser sanitise, name_list *names);

/* Local. False if memory is short. */
bool export_append_name(name_list *names, const char *name, const char *suffix);
bool export_column_names(const boxlp_model *model, name_list *out);

/* Collective. `wanted`, with a number appended if that is among the names. */
void export_unused_name(const boxlp_context *ctx, const name_list *names, const char *wanted,
                        char out[NAME_BUFFER_SIZE]);

/* Collective. Warns of finite limits that MPS and LP readers take as infinite, and of exact fractions. */
void export_warn_of_numbers(const boxlp_context *ctx, const char *path, const boxlp_model *model,
                            bool used_fraction);

static inline const char *name_at(const name_list *names, int64_t k)
{
    return names->text + names->start[k];
}

#endif
