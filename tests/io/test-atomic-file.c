/* A replaced file stays what it was. */
#include "io/atomic-file.h"
#include "io/files.h"

#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

static void replace(const char *name)
{
    g_autoptr(GError) error = NULL;
    qv_file_replace(test_path(name), BYTES("new"), &error);
    g_assert_no_error(error);
}

static void test_owner_and_attributes(void)
{
    const char *path = test_write_bytes("a", "older", -1);
    /* Only root can give it away, and not every file system has attributes. */
    const bool given = chown(path, 1234, 1235) == 0;
    const bool marked = setxattr(path, "user.rating", BYTES("5"), 0) == 0;
    g_assert_cmpint(chmod(path, 0660), ==, 0);
    replace("a");
    struct stat status;
    char value[8] = "";
    g_assert_cmpint(stat(path, &status), ==, 0);
    g_assert_cmpuint(status.st_mode & 0777, ==, 0660);
    g_assert_cmpuint(status.st_uid, ==, given ? 1234 : geteuid());
    g_assert_true(!given || status.st_gid == 1235);
    (void)getxattr(path, "user.rating", value, sizeof value - 1);
    g_assert_cmpstr(value, ==, marked ? "5" : "");
}

static void test_hard_links(void)
{
    shell("echo older > a; ln a b");
    replace("a");
    g_assert_cmpstr(shell("cat a b; stat -c %%h a"), ==, "newnew2\n");
    g_assert_cmpint(test_count_files(), ==, 2);
}

static void test_symbolic_links(void)
{
    shell("mkdir in; ln -s in/second first; ln -s ../real in/second; ln -s loop loop");
    g_assert_true(qv_same_file(test_path("first"), test_path("real")));
    replace("first");
    g_assert_cmpstr(shell("cat real; readlink first in/second"), ==, "newin/second\n../real\n");
    g_autoptr(GError) error = NULL;
    g_assert_false(qv_file_replace(test_path("loop"), BYTES("new"), &error));
    assert_error_says(&error, "symbolic links");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/atomic-file/owner-and-attributes", test_owner_and_attributes);
    g_test_add_func("/atomic-file/hard-links", test_hard_links);
    g_test_add_func("/atomic-file/symbolic-links", test_symbolic_links);
    return g_test_run();
}
