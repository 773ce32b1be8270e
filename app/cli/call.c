/* Reading the options that a command was given. */
#include "cli/cli.h"

const char *cli_text(const CliCall *call, const char *name)
{
    const GPtrArray *values = g_hash_table_lookup(call->given, name);
    return values ? values->pdata[values->len - 1] : NULL;
}

bool cli_has(const CliCall *call, const char *name)
{
    return g_hash_table_contains(call->given, name);
}

bool cli_require(const CliCall *call, const char *name, GError **error)
{
    return cli_has(call, name) ||
           qv_fail(error, QV_ERROR_ARGUMENT, _("the option --%s is required"), name);
}

bool cli_blame(GError **error, const char *name)
{
    g_prefix_error(error, "--%s: ", name);
    return false;
}

bool cli_number(const CliCall *call, const char *name, double low, double high, double *value,
                GError **error)
{
    const char *text = cli_text(call, name);
    return !text || qv_text_parse_number(text, low, high, value, error) || cli_blame(error, name);
}

bool cli_choice(const CliCall *call, const char *name, const char *const *choices, int *value,
                GError **error)
{
    const char *text = cli_text(call, name);
    return !text || qv_text_parse_choice(text, choices, value, error) || cli_blame(error, name);
}
