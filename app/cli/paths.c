/* Guards against the slips that would lose a file: a forgotten name, or one name given twice. */
#include "cli/cli.h"

#include "io/atomic-file.h"
#include "io/container.h"
#include "project/project.h"

#include <sys/stat.h>

static bool is_precious(const char *path, CliWrites writes)
{
    const char *dot = strrchr(path, '.');
    g_autofree char *suffix = g_ascii_strdown(dot ? dot + 1 : "", -1);
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && status.st_size > 0 &&
           (g_strv_contains(QV_SOUND_SUFFIXES, suffix) ||
            (writes != CLI_PROJECT && qv_project_recognise(path)));
}

static const char *path_of(const CliCall *call, const CliOption *option)
{
    return option->writes != CLI_NO_FILE ? cli_text(call, option->name) : NULL;
}

bool cli_check_outputs(const CliCall *call, const char *input, GError **error)
{
    const CliOption *options = call->command->options;
    for (const CliOption *option = options; option && option->name; option++) {
        const char *path = path_of(call, option);
        if (path && option->writes != CLI_SOUND &&
            (qv_same_file(path, input) || is_precious(path, option->writes)))
            return qv_fail_file(error, QV_ERROR_ARGUMENT, path,
                                _("--%s would replace this recording or project with another kind "
                                  "of file; give it a name of its own"),
                                option->name);
        for (const CliOption *earlier = options; path && earlier < option; earlier++)
            if (path_of(call, earlier) && qv_same_file(path, path_of(call, earlier)))
                return qv_fail_file(error, QV_ERROR_ARGUMENT, path,
                                    _("two outputs cannot have the same name"));
    }
    return true;
}
