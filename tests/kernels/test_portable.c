/* The stand-ins, even where the C library has the functions. */
#undef BOXLP_HAVE_MEMPCPY
#undef BOXLP_HAVE_MEMRCHR
#undef BOXLP_HAVE_QSORT_R
#undef BOXLP_HAVE_STRCHRNUL
#include "kernels/portable.h"

#include "tests/support/check.h"

static void searches_and_copies(void **state)
{
    (void)state;
    const char text[] = "a.b.c";
    assert_ptr_equal(strchrnul(text, '.'), text + 1);
    assert_ptr_equal(strchrnul(text, '/'), text + 5);
    assert_ptr_equal(memrchr(text, '.', 5), text + 3);
    assert_ptr_equal(memrchr(text, '.', 3), text + 1);
    assert_ptr_equal(memrchr(text, 'a', 5), text);
    assert_null(memrchr(text, 'a', 0));
    char copy[8] = "";
    assert_ptr_equal(mempcpy(copy, text, 3), copy + 3);
    assert_string_equal(copy, "a.b");
}

static int by_key(const void *a, const void *b, void *keys)
{
    return ((int *)keys)[*(const int *)a] - ((int *)keys)[*(const int *)b];
}

static void sorts_with_the_callers_data(void **state)
{
    (void)state;
    int keys[] = {30, 10, 40, 20}, order[] = {0, 1, 2, 3}, sorted[] = {1, 3, 0, 2};
    qsort_r(order, 4, sizeof *order, by_key, keys);
    assert_memory_equal(order, sorted, sizeof order);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(searches_and_copies),
                                       cmocka_unit_test(sorts_with_the_callers_data)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
