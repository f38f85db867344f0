#include "io/metabolic/xml_tree.h"

#include <expat.h>
#include <stdlib.h>

typedef struct tree_builder {
    text_reader *in;
    XML_Parser parser;
    xml_element *root, *open;
    int depth, skipped; /* the second counts the open elements that are not kept */
} tree_builder;

static const char *local_name(const char *name)
{
    const char *separator = strrchr(name, XML_SEPARATOR);
    return separator ? separator + 1 : name;
}

/* One block holds the element and its strings. */
static xml_element *new_element(const char *name, const char **attributes)
{
    size_t count = 0, bytes = strlen(name) + 1;
    for (; attributes[count]; count++)
        bytes += strlen(attributes[count]) + 1;
    xml_element *element = calloc(1, sizeof *element + (count + 1) * sizeof(char *) + bytes);
    if (!element)
        return NULL;
    char *text = (char *)(element->attributes + count + 1);
    for (size_t k = 0; k < count; k++) {
        element->attributes[k] = text;
        text = stpcpy(text, attributes[k]) + 1;
    }
    element->name = memcpy(text, name, strlen(name) + 1);
    return element;
}

static void open_element(void *user, const char *name, const char **attributes)
{
    tree_builder *tree = user;
    if (++tree->depth > METABOLIC_MOST_DEPTH)
        text_fail(tree->in, "elements are nested deeper than the %d levels allowed", METABOLIC_MOST_DEPTH);
    bool skips = tree->skipped > 0 || tree->in->status != BOXLP_OK ||
                 (tree->root && word_among(word_of(local_name(name)), "notes annotation math"));
    xml_element *element = skips ? NULL : new_element(local_name(name), attributes);
    if (skips || !text_allocated(tree->in, element)) {
        tree->skipped++;
        if (tree->in->status != BOXLP_OK)
            XML_StopParser(tree->parser, XML_FALSE);
        return;
    }
    xml_element *parent = element->parent = tree->open;
    element->line = tree->in->line;
    *(!parent ? &tree->root : parent->last ? &parent->last->next : &parent->first) = element;
    if (parent)
        parent->last = element;
    tree->open = element;
}

static void close_element(void *user, const char *name)
{
    (void)name;
    tree_builder *tree = user;
    tree->depth--;
    if (tree->skipped > 0)
        tree->skipped--;
    else
        tree->open = tree->open->parent;
}

static void refuse_entity(void *user, const char *name, int is_parameter, const char *value, int length,
                          const char *base, const char *system, const char *public, const char *notation)
{
    (void)is_parameter, (void)value, (void)length, (void)base, (void)system, (void)public, (void)notation;
    tree_builder *tree = user;
    text_fail(tree->in, "the file declares the entity '%.60s', and entities are never expanded", name);
    XML_StopParser(tree->parser, XML_FALSE);
}

static bool feed(tree_builder *tree, const char *text, bool last)
{
    return XML_Parse(tree->parser, text, (int)strlen(text), last) == XML_STATUS_OK ||
           text_fail(tree->in, "this is not well-formed XML: %s",
                     XML_ErrorString(XML_GetErrorCode(tree->parser)));
}

xml_element *xml_read(draft *d)
{
    char *line = balance_next_line(d);
    /* The text reader has turned UTF-16 into UTF-8, whatever the declaration says. */
    bool is_latin = line && (strcasestr(line, "\"iso-8859-1\"") || strcasestr(line, "'iso-8859-1'"));
    tree_builder tree = {.in = &d->in,
                         .parser = XML_ParserCreateNS(is_latin ? NULL : "UTF-8", XML_SEPARATOR)};
    if (!text_allocated(&d->in, tree.parser))
        return NULL;
    XML_SetUserData(tree.parser, &tree);
    XML_SetElementHandler(tree.parser, open_element, close_element);
    XML_SetEntityDeclHandler(tree.parser, refuse_entity);
    while (line && feed(&tree, line, false) && feed(&tree, "\n", false))
        line = balance_next_line(d);
    bool complete = d->in.status == BOXLP_OK && feed(&tree, "", true);
    XML_ParserFree(tree.parser);
    if (!complete)
        xml_release(tree.root);
    return complete ? tree.root : NULL;
}

void xml_release(xml_element *root)
{
    for (xml_element *next; root; root = next) {
        next = root->next;
        xml_release(root->first);
        free(root);
    }
}

const char *xml_attribute(const xml_element *element, const char *name)
{
    for (int k = 0; element && element->attributes[k]; k += 2)
        if (strcmp(local_name(element->attributes[k]), name) == 0)
            return element->attributes[k + 1];
    return NULL;
}

const xml_element *xml_child(const xml_element *parent, const char *name)
{
    const xml_element *child = parent ? parent->first : NULL;
    while (child && strcmp(child->name, name) != 0)
        child = child->next;
    return child;
}

const xml_element *xml_list(const xml_element *parent, const char *name)
{
    const xml_element *list = xml_child(parent, name);
    return list ? list->first : NULL;
}
