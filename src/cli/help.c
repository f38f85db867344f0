#include "src/cli/cli.h"

#include <string.h>

enum { HELP_COLUMN = 26 };

static void print_entry(const char *prefix, const char *name, const char *values, const char *help)
{
    int used = printf("  %s%s %s", prefix, name, values ? values : "");
    if (used >= HELP_COLUMN)
        used = printf("\n") - 1;
    printf("%*s%s", HELP_COLUMN - used, "", help);
}

static void print_flags(const char *title, const char *list)
{
    if (*list)
        printf("\n%s:\n", title);
    for (flag_entry flag; flags_next(&list, &flag);) {
        char usual[32] = "";
        print_entry("--", flag.name, flag.values, flag.help);
        if (flag.values && boxlp_options_get(NULL, flag.name, usual, sizeof usual) && *usual &&
            strcmp(usual, "inf") != 0)
            printf(" (default %s)", usual);
        printf("\n");
    }
}

static void print_families(void)
{
    const char *name, *sizes, *help;
    printf("\nFamilies:\n");
    for (int k = 0; boxlp_model_describe_family(k, &name, &sizes, &help); k++) {
        print_entry("", name, sizes, help);
        printf("\n");
    }
}

static void print_overview(void)
{
    printf("boxlp solves linear programs, finds which of their constraints matter, and proves both.\n\n"
           "Usage: boxlp COMMAND ..., with or without mpirun or srun\n\nCommands:\n");
    for (const command *known = COMMANDS; known->name; known++)
        printf("  %-11s%s\n", known->name, known->purpose);
    print_flags("Common flags", COMMON_FLAGS);
    printf(
        "\nModels: .mps, .lp, .ine, .ext, .csv, .tsv, .h5, MATPOWER's .m, SBML's .xml or COBRA's .json,\n"
        "perhaps with .gz, .bz2 or .xz;\n"
        "others are known by their content. The name - is standard input or output.\n"
        "Exit: 0 an answer, 1 a fault found by verify, 2 bad usage or input, 3 stopped, 4 failure.\n\n"
        "Example:\n  boxlp generate shell 20000 10 -o tall.h5 && boxlp screen tall.h5 --reduced small.mps\n\n"
        "boxlp COMMAND --help tells more.\n");
}

void help_print(const command *about)
{
    if (!about) {
        print_overview();
        return;
    }
    printf("Usage: boxlp %s %s [FLAG...]\n\n%s.\n", about->name, about->operands, about->purpose);
    if (strcmp(about->name, "generate") == 0)
        print_families();
    print_flags("Flags", about->flags);
    print_flags("Common flags", COMMON_FLAGS);
    printf("\nExample:\n  %s\n", about->example);
}
