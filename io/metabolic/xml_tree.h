/* The elements and attributes of an SBML file, without its text, notes, annotations and formulas. */
#ifndef BOXLP_IO_METABOLIC_XML_TREE_H
#define BOXLP_IO_METABOLIC_XML_TREE_H

#include "io/metabolic/metabolic.h"

/* Between the namespace and the rest of an attribute's name. */
#define XML_SEPARATOR ' '

typedef struct xml_element {
    struct xml_element *parent, *first, *last, *next;
    int64_t line;
    const char *name;         /* without its namespace */
    const char *attributes[]; /* name, value, ..., NULL */
} xml_element;

/* Reads the draft's file to its end. A declaration of an entity is refused, so none is fetched or expanded.
 * NULL on failure. */
xml_element *xml_read(draft *d);
void xml_release(xml_element *root);

/* These ignore namespaces, accept NULL, and return NULL if there is no such thing. */
const char *xml_attribute(const xml_element *element, const char *name);
const xml_element *xml_child(const xml_element *parent, const char *name);
/* The first element in the child of this name. */
const xml_element *xml_list(const xml_element *parent, const char *name);

#endif
