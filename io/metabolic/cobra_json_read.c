/* The JSON of cobrapy and BiGG. Numbers are put in quotes before the text is parsed: that keeps their
 * spelling for exact work, and admits the Infinity and NaN that Python writes. */
#include "io/metabolic/metabolic.h"

#include "kernels/memory.h"

#include <jansson.h>
#include <stdlib.h>

typedef struct json_reader {
    draft *d;
    char *text;
    int64_t *lines; /* on which each object opens */
    int64_t length, capacity, objects, line_capacity, depth;
    json_t *root;
    name_table metabolites;
} json_reader;

/* The length of the string that starts here, with its quotes. */
static size_t string_length(const char *at)
{
    size_t length = 1;
    while (at[length] && at[length] != '"')
        length += at[length] == '\\' && at[length + 1] ? 2 : 1;
    return length + (at[length] == '"');
}

static bool append_line(json_reader *work, const char *at)
{
    text_reader *in = &work->d->in;
    if (!text_allocated(in, RESERVE(work->text, work->capacity, work->length + 3 * (int64_t)strlen(at) + 1)))
        return false;
    char *to = work->text + work->length;
    for (size_t length; *at; at += length) {
        bool is_number = strchr("-0123456789IN", *at);
        length = *at == '"' ? string_length(at) : is_number ? strcspn(at, ",:]} \t\r\"") : 1;
        work->depth += (*at == '{' || *at == '[') - (*at == '}' || *at == ']');
        if (work->depth > METABOLIC_MOST_DEPTH)
            return text_fail(in, "values are nested deeper than the %d levels allowed", METABOLIC_MOST_DEPTH);
        if (*at == '{' && !text_allocated(in, RESERVE(work->lines, work->line_capacity, work->objects + 1)))
            return false;
        if (*at == '{')
            work->lines[work->objects++] = in->line;
        to = mempcpy(mempcpy(mempcpy(to, "\"", is_number), at, length), "\"", is_number);
    }
    *to++ = '\n';
    work->length = to - work->text;
    return true;
}

/* In the value and all that it holds. */
static int64_t count_objects(json_t *value)
{
    int64_t count = json_is_object(value);
    for (size_t k = 0; k < json_array_size(value); k++)
        count += count_objects(json_array_get(value, k));
    for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at))
        count += count_objects(json_object_iter_value(at));
    return count;
}

/* Sets *out to the member's text, or to NULL if it is missing. */
static bool get_text(json_reader *work, json_t *item, const char *key, const char **out)
{
    json_t *value = json_object_get(item, key);
    *out = json_string_value(value);
    return *out || !value || text_fail(&work->d->in, "\"%.60s\" must be a number or a string", key);
}

static bool read_metabolite(json_reader *work, json_t *item, const char *id)
{
    (void)item;
    return balance_add_metabolite(work->d, &work->metabolites, id, id);
}

static bool read_reaction(json_reader *work, json_t *item, const char *id)
{
    draft *d = work->d;
    const char *lower, *upper, *cost, *amount;
    json_t *terms = json_object_get(item, "metabolites");
    if (!json_is_object(terms))
        return text_fail(&d->in, "the reaction '%.60s' lacks the object \"metabolites\"", id);
    bool sound = balance_add_reaction(d, id, 0, DEFAULT_FLUX_BOUND) &&
                 get_text(work, item, "lower_bound", &lower) && get_text(work, item, "upper_bound", &upper) &&
                 get_text(work, item, "objective_coefficient", &cost) &&
                 (!lower || balance_set_bound(d, d->columns - 1, false, lower)) &&
                 (!upper || balance_set_bound(d, d->columns - 1, true, upper)) &&
                 (!cost || balance_set_cost(d, d->columns - 1, cost));
    for (void *at = json_object_iter(terms); sound && at; at = json_object_iter_next(terms, at))
        sound = get_text(work, terms, json_object_iter_key(at), &amount) &&
                balance_add_term(d, &work->metabolites, json_object_iter_key(at), amount, false);
    return sound;
}

/* The library keeps members in the file's order, so counting objects finds the line of each item. */
static bool read_list(json_reader *work, json_t *list, bool (*read)(json_reader *, json_t *, const char *))
{
    text_reader *in = &work->d->in;
    int64_t before = 1;
    for (void *at = json_object_iter(work->root); json_object_iter_value(at) != list;
         at = json_object_iter_next(work->root, at))
        before += count_objects(json_object_iter_value(at));
    for (size_t k = 0; k < json_array_size(list); k++) {
        json_t *item = json_array_get(list, k);
        const char *id = json_string_value(json_object_get(item, "id"));
        in->line = work->lines[before - !json_is_object(item)];
        before += count_objects(item);
        if (!id || !*id)
            return text_fail(in, "a metabolite or reaction lacks its \"id\"");
        if (!read(work, item, id))
            return false;
    }
    return true;
}

static bool read_model(json_reader *work)
{
    text_reader *in = &work->d->in;
    json_error_t error;
    work->root =
        json_loadb(work->text ? work->text : "", (size_t)work->length, JSON_REJECT_DUPLICATES, &error);
    in->line = work->root ? 1 : MIN(error.line, in->line);
    if (!work->root)
        return text_fail(in, "this is not well-formed JSON: %s", error.text);
    json_t *metabolites = json_object_get(work->root, "metabolites"),
           *reactions = json_object_get(work->root, "reactions");
    if (!json_is_array(metabolites) || !json_is_array(reactions))
        return text_fail(in, "this is JSON, but not a COBRA model: it lacks the list \"%s\"",
                         json_is_array(reactions) ? "metabolites" : "reactions");
    draft_expect_rows(work->d, (int64_t)json_array_size(metabolites));
    work->d->maximise = true;
    return read_list(work, metabolites, read_metabolite) && read_list(work, reactions, read_reaction);
}

void cobra_json_parse(draft *d)
{
    json_reader work = {.d = d};
    for (char *line = balance_next_line(d); line && append_line(&work, line);)
        line = balance_next_line(d);
    if (d->in.status == BOXLP_OK)
        read_model(&work);
    json_decref(work.root);
    name_table_release(&work.metabolites);
    free(work.text);
    free(work.lines);
}
