#include "cli/cli.h"

#include "picture/figure.h"

static bool read_figure(const CliCall *call, QvFigure *figure, GError **error)
{
    int map = QV_COLORMAP_EMBER;
    *figure = (QvFigure){.settings = call->settings,
                         .width = 1600,
                         .height = 900,
                         .plain = cli_has(call, "plain"),
                         .look = {.range_db = 80,
                                  .cells = cli_has(call, "cells"),
                                  .sharp = cli_has(call, "sharpen")}};
    if (figure->look.cells && figure->look.sharp)
        return qv_fail(error, QV_ERROR_ARGUMENT, _("give either --cells or --sharpen"));
    if (cli_has(call, "size") &&
        !cli_parse_size(cli_text(call, "size"), &figure->width, &figure->height, error))
        return cli_blame(error, "size");
    if (!cli_choice(call, "colormap", QV_COLORMAP_NAMES, &map, error) ||
        !cli_number(call, "range", 1, 300, &figure->look.range_db, error) ||
        !cli_require(call, "output", error))
        return false;
    figure->look.map = (QvColormap)map;
    g_autofree char *name = g_ascii_strdown(cli_text(call, "output"), -1);
    return g_str_has_suffix(name, ".png") ||
           qv_fail_file(error, QV_ERROR_ARGUMENT, cli_text(call, "output"),
                        _("the name must end in .png"));
}

static bool run(CliCall *call, GError **error)
{
    QvFigure figure;
    QvSignal *signal = read_figure(call, &figure, error) ? cli_open(call, error) : NULL;
    g_autoptr(QvSignal) mono = signal ? cli_mono(call, error) : NULL;
    g_autoptr(GArray) onsets_s = mono ? cli_onsets(call, error) : NULL;
    figure.onsets_s = onsets_s;
    if (!onsets_s ||
        !qv_figure_save(&figure, mono, cli_text(call, "output"), call->progress, error))
        return false;
    json_object_set_int_member(call->report, "width", figure.width);
    json_object_set_int_member(call->report, "height", figure.height);
    json_object_set_double_member(call->report, "top_db", figure.look.top_db);
    json_object_set_double_member(call->report, "range_db", figure.look.range_db);
    return true;
}

static const CliOption OPTIONS[] = {
    {"output", 'o', CLI_DATA, "OUT.png", N_("The picture to write")},
    {"plain", 0, CLI_NO_FILE, NULL, N_("No axes: the geometry of a mask picture")},
    {"size", 0, CLI_NO_FILE, "WxH", N_("Pixels (1600x900)")},
    {"colormap", 0, CLI_NO_FILE, "NAME", N_("ember (default), ocean, gray or paper")},
    {"range", 0, CLI_NO_FILE, "DB", N_("Decibels shown below the loudest point (80)")},
    {"channel", 0, CLI_NO_FILE, "N", N_("Show one channel, counting from 1 (the mean of all)")},
    {"cells", 0, CLI_NO_FILE, NULL, N_("Show the lattice cells, unsmoothed")},
    {"sharpen", 0, CLI_NO_FILE, NULL, N_("Draw each coefficient at its true time and frequency")},
    {0},
};

const CliCommand CLI_IMAGE = {
    .name = "image",
    .operand = "FILE",
    .summary = N_("Draw a spectrogram"),
    .examples = "  qanvas-cli image song.wav -o song.png\n"
                "  qanvas-cli image song.wav -o paint-me.png --plain --size 4000x1000",
    .options = OPTIONS,
    .sets = CLI_TRANSFORM,
    .run = run,
};
