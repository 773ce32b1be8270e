#include "base/limits.h"
#include "io/json.h"
#include "support/support.h"

#include <sys/resource.h>
#include <unistd.h>

static JsonObject *parse(const char *text, GError **error)
{
    return qv_json_parse(text, strlen(text), error);
}

static void test_values_survive(void)
{
    static const char TEXT[] = "tab\t quote\" slash\\ \001 é 𝄞 </b>";
    g_autoptr(JsonObject) root = json_object_new();
    JsonArray *numbers = qv_json_add_array(root, "numbers");
    const double fixed[] = {0, -1, 1e-5, -1e-7, 1e9, 1e15, -1e22, 0.1, 1.0 / 3};
    for (size_t i = 0; i < 300; i++)
        json_array_add_double_element(
            numbers, i < G_N_ELEMENTS(fixed)
                         ? fixed[i]
                         : ldexp(g_test_rand_double_range(-1, 1), g_test_rand_int_range(-80, 80)));
    json_object_set_string_member(root, "text", TEXT);
    qv_json_set_numbers(root, "packed", fixed, G_N_ELEMENTS(fixed));
    qv_json_set_numbers(root, "none", NULL, 0);
    g_autofree char *text = qv_json_format(root);
    g_autoptr(GError) error = NULL;
    g_autoptr(JsonObject) back = parse(text, &error);
    g_assert_no_error(error);
    QvJsonReader reader = {0};
    g_autoptr(GArray) got = qv_json_numbers(&reader, back, "numbers", -INFINITY, INFINITY);
    for (guint i = 0; i < 300; i++)
        g_assert_cmpfloat(g_array_index(got, double, i), ==,
                          json_array_get_double_element(numbers, i));
    g_autoptr(GArray) packed = qv_json_numbers(&reader, back, "packed", -INFINITY, INFINITY);
    g_assert_cmpmem(packed->data, (int)(packed->len * sizeof(double)), fixed, sizeof fixed);
    g_assert_cmpuint(json_array_get_length(json_object_get_array_member(back, "none")), ==, 0);
    g_assert_cmpstr(qv_json_string(&reader, back, "text", NULL), ==, TEXT);
    g_assert_true(qv_json_finish(&reader, NULL));
}

static void test_refusals(void)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *brackets = g_strnfill(1000000, '[');
    g_autofree char *deep = g_strconcat("{\"a\":", brackets, NULL);
    g_assert_null(parse(deep, &error));
    assert_error_says(&error, "nests deeper");
    g_assert_null(parse("[1]", &error));
    assert_error_says(&error, "not a JSON object");
    g_assert_null(parse("{\n\"a\": 1,\n\"b\" 2}", &error));
    assert_error_says(&error, "line 3");
    g_assert_null(parse("{\"a\": 1}\n{\"a\": 2}", &error));
    assert_error_says(&error, "text after the closing brace");
}

static void test_faults_name_the_member(void)
{
    g_autoptr(JsonObject) root = parse("{\"gain\": \"loud\", \"count\": 1.5, \"size\": 11}", NULL);
    g_autoptr(GError) error = NULL;
    QvJsonReader reader = {0};
    g_assert_cmpfloat(qv_json_number(&reader, root, "absent", 0, 10, 7), ==, 7);
    g_assert_true(qv_json_finish(&reader, NULL));
    qv_json_number(&reader, root, "gain", 0, 10, 0);
    qv_json_finish(&reader, &error);
    assert_error_says(&error, "“gain”: it must be a number");
    qv_json_int(&reader, root, "count", 0, 10, 0);
    qv_json_finish(&reader, &error);
    assert_error_says(&error, "“count”: it is not a whole number");
    qv_json_int(&reader, root, "size", 0, 10, 0);
    qv_json_finish(&reader, &error);
    assert_error_says(&error, "“size”: 11 is outside");
}

static char *many(const char *item, int count)
{
    GString *text = g_string_new("{\"a\": [");
    for (int i = 0; i < count; i++)
        g_string_append(g_string_append(text, item), ",");
    return g_string_free(g_string_append(text, "0]}"), FALSE);
}

/* Each would need more than the 256 MB that the process is left. */
static void test_memory(void)
{
    static const char *const ITEMS[] = {"{}", "{\"a\":1}", "[[0]]"};
    g_autoptr(GError) error = NULL;
    g_autofree char *flood = many("{}", 3000000);
    g_assert_null(parse(flood, &error));
    assert_error_says(&error, "more objects and lists than the limit");
    g_autofree char *pages = test_read_text("/proc/self/statm");
    struct rlimit old;
    g_assert_cmpint(getrlimit(RLIMIT_AS, &old), ==, 0);
    const rlim_t used = g_ascii_strtoull(pages, NULL, 10) * (rlim_t)sysconf(_SC_PAGESIZE);
    g_assert_cmpint(setrlimit(RLIMIT_AS, &(struct rlimit){used + (256 << 20), old.rlim_max}), ==,
                    0);
    for (size_t i = 0; i < G_N_ELEMENTS(ITEMS); i++) {
        g_autofree char *text = many(ITEMS[i], 1000000);
        g_assert_null(parse(text, &error));
        assert_error_says(&error, "MB of memory");
    }
    g_assert_cmpint(setrlimit(RLIMIT_AS, &old), ==, 0);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/json/values-survive", test_values_survive);
    g_test_add_func("/json/refusals", test_refusals);
    g_test_add_func("/json/faults-name-the-member", test_faults_name_the_member);
    g_test_add_func("/json/memory", test_memory);
    return g_test_run();
}
