/* One table gives both the keys and the window that lists them. */
#include "actions/actions.h"

typedef struct {
    const char *title;  /* alone, it starts a group */
    const char *keys;   /* the first is the one that is listed; others follow after "|" */
    const char *action; /* NULL for keys that the canvas handles itself */
} Shortcut;

static const Shortcut SHORTCUTS[] = {
    {N_("Listening"), NULL, NULL},
    {N_("Play or stop"), "space", "play"},
    {N_("Rewind"), "Home", "rewind"},
    {N_("Step back"), "Left", "seek(-1)"},
    {N_("Step forward"), "Right", "seek(1)"},
    {N_("Slower"), "less", "speed(-1)"},
    {N_("Faster"), "greater", "speed(1)"},
    {N_("Loop"), "l", "loop"},
    {N_("Start the loop here"), "i", "loop-start"},
    {N_("End the loop here"), "o", "loop-end"},
    {N_("Result"), "1|KP_1", "listen(1)"},
    {N_("The selection alone"), "2|KP_2", "listen(2)"},
    {N_("The rest, without the selection"), "3|KP_3", "listen(3)"},
    {N_("The notes on a synthesiser"), "4|KP_4", "listen(4)"},
    {N_("Original"), "0|KP_0", "listen(0)"},
    {N_("Click track"), "c", "click-track"},
    {N_("Sound the key at the pointer"), "k", "sound-key"},

    {N_("Selecting Notes"), NULL, NULL},
    {N_("Note tool"), "n", "tool::note"},
    {N_("Next note"), "period", "step-note(1)"},
    {N_("Previous note"), "comma", "step-note(-1)"},
    {N_("The next as well"), "<Alt>period", "extend-notes(1)"},
    {N_("The previous as well"), "<Alt>comma", "extend-notes(-1)"},
    {N_("The melody"), "<Shift>m", "select-melody"},
    {N_("The bass line"), "<Shift>b", "select-bass"},
    {N_("Notes that sound alike"), "<Shift>s", "select-alike"},
    {N_("All"), "<Control>a", "select-all"},
    {N_("All in the loop"), "<Control>l", "select-range"},
    {N_("Invert"), "<Control>i", "invert"},
    {N_("None"), "Escape", NULL},

    {N_("Editing the Sound of Notes or a Layer"), NULL, NULL},
    {N_("Up a semitone"), "Up", "nudge(100)"},
    {N_("Down a semitone"), "Down", "nudge(-100)"},
    {N_("Up 10 cents"), "<Shift>Up", "nudge(10)"},
    {N_("Down 10 cents"), "<Shift>Down", "nudge(-10)"},
    {N_("Earlier"), "<Shift>Left", "slide(-1)"},
    {N_("Later"), "<Shift>Right", "slide(1)"},
    {N_("Mute or unmute"), "m", "mute"},
    {N_("Mute the notes, or delete the layer"), "Delete", "delete"},
    {N_("Reset the notes"), "BackSpace", "reset-notes"},
    {N_("Correct pitch"), "<Control>p", "correct-pitch"},
    {N_("Change key or mode"), "<Control>k", "change-key"},
    {N_("Pitch pen"), "d", "tool::pitch-pen"},
    {N_("Copy"), "<Control>c", "copy"},
    {N_("Paste at the playhead"), "<Control>v", "paste"},
    {N_("Duplicate in place"), "<Control>d", "duplicate"},
    {N_("Undo"), "<Control>z", "undo"},
    {N_("Redo"), "<Control><Shift>z|<Control>y", "redo"},

    {N_("Correcting the Transcription"), NULL, NULL},
    {N_("Transcribing tool"), "x", "tool::transcribe"},
    {N_("Add a note at the pointer"), "a|Insert", "add-note"},
    {N_("Split"), "slash", "split-notes"},
    {N_("Join"), "j", "join-notes"},
    {N_("Start earlier"), "<Shift><Alt>Left", "slide-start(-1)"},
    {N_("Start later"), "<Shift><Alt>Right", "slide-start(1)"},
    {N_("With that tool: move the end"), "<Shift>Left <Shift>Right", NULL},
    {N_("With that tool: another key"), "Up Down", NULL},
    {N_("With that tool: another octave"), "<Shift>Up <Shift>Down", NULL},
    {N_("With that tool: remove a false note"), "Delete", NULL},

    {N_("Layers"), NULL, NULL},
    {N_("Make a layer of the notes"), "<Control>j", "make-layer"},
    {N_("New layer"), "<Control>n", "new-layer"},
    {N_("Solo"), "s", "solo"},
    {N_("Merge down"), "<Control>m", "merge-layer"},
    {N_("Previous layer"), "Page_Up", "step-layer(-1)"},
    {N_("Next layer"), "Page_Down", "step-layer(1)"},
    {N_("Raise layer"), "<Control>Page_Up", "raise-layer"},
    {N_("Lower layer"), "<Control>Page_Down", "lower-layer"},

    {N_("Painting a Layer"), NULL, NULL},
    {N_("Move"), "v", "tool::move"},
    {N_("Brush"), "b", "tool::brush"},
    {N_("Eraser"), "e", "tool::eraser"},
    {N_("Box"), "r", "tool::box"},
    {N_("Lasso"), "q", "tool::lasso"},
    {N_("Magic wand"), "w", "tool::wand"},
    {N_("Harmonics"), "h", "harmonics"},
    {N_("Snap to ridges"), "g", "snap-to-ridge"},
    {N_("Smaller brush"), "bracketleft", "size-brush(-1)"},
    {N_("Larger brush"), "bracketright", "size-brush(1)"},
    {N_("Clear"), "<Control><Shift>a", "select-none"},
    {N_("Feather"), "<Control>f", "feather"},
    {N_("Abandon a gesture"), "Escape", NULL},

    {N_("Repairing"), NULL, NULL},
    {N_("Healing brush"), "y", "tool::heal"},
    {N_("Heal the selection"), "<Shift>y", "heal"},
    {N_("Lower noise like that in the box or loop"), "<Shift>n", "learn-noise"},

    {N_("View"), NULL, NULL},
    {N_("Show the notes"), "p", "show-notes"},
    {N_("Fit the notes"), "<Shift>f", "fit-notes"},
    {N_("Fit all"), "f", "fit"},
    {N_("Zoom in"), "plus|equal|KP_Add", "zoom-time(1)"},
    {N_("Zoom out"), "minus|KP_Subtract", "zoom-time(-1)"},
    {N_("Zoom in on pitch"), "<Control>plus|<Control>equal|<Control>KP_Add", "zoom-frequency(1)"},
    {N_("Zoom out of pitch"), "<Control>minus|<Control>KP_Subtract", "zoom-frequency(-1)"},
    {N_("Pan left"), "<Alt>Left", "pan((-1,0))"},
    {N_("Pan right"), "<Alt>Right", "pan((1,0))"},
    {N_("Pan up"), "<Alt>Up", "pan((0,-1))"},
    {N_("Pan down"), "<Alt>Down", "pan((0,1))"},
    {N_("Tint the layers"), "t", "show-masks"},
    {N_("Sidebar"), "F9", "show-layers"},
    {N_("Transform settings"), "<Control>t", "transform"},

    {N_("With No Pointer"), NULL, NULL},
    {N_("Move the crosshair"), "<Control>Left <Control>Right", NULL},
    {N_("Move it up and down"), "<Control>Up <Control>Down", NULL},
    {N_("Click at the crosshair"), "Return", NULL},
    {N_("Drag until the next Enter"), "<Shift>Return", NULL},
    {N_("The menu for notes"), "Menu", NULL},

    {N_("General"), NULL, NULL},
    {N_("Open"), "<Control>o", "open"},
    {N_("Save project"), "<Control>s", "save"},
    {N_("Save project as"), "<Control><Shift>s", "save-as"},
    {N_("Export sound"), "<Control>e", "export"},
    {N_("Export notes, as MIDI"), "<Control><Shift>e", "export-notes"},
    {N_("Main menu"), "F10", NULL},
    {N_("Preferences"), "<Control>comma", "preferences"},
    {N_("Keyboard shortcuts"), "<Control>question", "shortcuts"},
    {N_("Close"), "<Control>q|<Control>w", "close"},
};

/* What each does, and how. */
static const char *const GESTURES[][2] = {
    {N_("Hear a note alone"), N_("Click it")},
    {N_("Retune or move it"), N_("Drag it; Shift for no snapping")},
    {N_("Select several"), N_("Drag from outside them")},
    {N_("Select all on a key"), N_("Click the keyboard")},
    {N_("Add a missed note"), N_("Double-click")},
    {N_("Set a loop"), N_("Drag on the time ruler")},
    {N_("Pan"), N_("Wheel, Shift+Wheel")},
    {N_("Zoom time"), N_("Ctrl+Wheel")},
    {N_("Zoom pitch"), N_("Shift+Ctrl+Wheel")},
    {N_("Brighten the picture"), N_("Drag the dB legend")},
};

static void add_shortcut(GtkShortcutController *controller, const Shortcut *shortcut)
{
    g_autofree char *detailed = g_strconcat("win.", shortcut->action, NULL);
    g_autofree char *name = NULL;
    g_autoptr(GVariant) target = NULL;
    g_auto(GStrv) all = g_strsplit(shortcut->keys, "|", -1);
    g_action_parse_detailed_name(detailed, &name, &target, NULL);
    /* Menus show the key that was added last. */
    for (guint i = g_strv_length(all); i > 0; i--) {
        GtkShortcut *added = gtk_shortcut_new(gtk_shortcut_trigger_parse_string(all[i - 1]),
                                              gtk_named_action_new(name));
        gtk_shortcut_set_arguments(added, target);
        gtk_shortcut_controller_add_shortcut(controller, added);
    }
}

/* These act after the focused widget has had the key, so letters still type into a text field. */
void qv_shortcuts_attach(QvEditor *editor)
{
    GtkEventController *controller = gtk_shortcut_controller_new();
    for (size_t i = 0; i < G_N_ELEMENTS(SHORTCUTS); i++)
        if (SHORTCUTS[i].action)
            add_shortcut(GTK_SHORTCUT_CONTROLLER(controller), &SHORTCUTS[i]);
    gtk_widget_add_controller(GTK_WIDGET(editor->window), controller);
}

static char *describe_keys(const char *keys)
{
    g_autofree char *listed = g_strndup(keys, strcspn(keys, "|"));
    g_auto(GStrv) each = g_strsplit(listed, " ", -1);
    for (size_t i = 0; each[i]; i++) {
        guint key = 0;
        GdkModifierType modifiers = 0;
        gtk_accelerator_parse(each[i], &key, &modifiers);
        g_free(each[i]);
        each[i] = g_strdelimit(gtk_accelerator_get_label(key, modifiers), "_", ' ');
    }
    return g_strjoinv(", ", each);
}

static AdwPreferencesGroup *add_group(AdwPreferencesPage *page, const char *title)
{
    AdwPreferencesGroup *group = g_object_new(ADW_TYPE_PREFERENCES_GROUP, "title", title, NULL);
    adw_preferences_page_add(page, group);
    return group;
}

static void add_row(AdwPreferencesGroup *group, const char *title, const char *how)
{
    AdwActionRow *row = g_object_new(ADW_TYPE_ACTION_ROW, "title", title, NULL);
    adw_action_row_add_suffix(row, g_object_new(GTK_TYPE_LABEL, "label", how, "css-classes",
                                                (const char *[]){"heading", NULL}, NULL));
    adw_preferences_group_add(group, GTK_WIDGET(row));
}

/* GtkShortcutsWindow does not scroll, and would not fit a small screen. */
void qv_shortcuts_show(QvEditor *editor)
{
    GtkWindow *window =
        g_object_new(ADW_TYPE_PREFERENCES_WINDOW, "title", _("Keyboard Shortcuts"), "transient-for",
                     editor->window, "destroy-with-parent", TRUE, "modal", FALSE, "default-width",
                     520, "default-height", 600, NULL);
    AdwPreferencesPage *page = ADW_PREFERENCES_PAGE(adw_preferences_page_new());
    AdwPreferencesGroup *group = add_group(page, _("With the Pointer"));
    for (size_t i = 0; i < G_N_ELEMENTS(GESTURES); i++)
        add_row(group, _(GESTURES[i][0]), _(GESTURES[i][1]));
    for (const Shortcut *shortcut = SHORTCUTS; shortcut < SHORTCUTS + G_N_ELEMENTS(SHORTCUTS);
         shortcut++) {
        g_autofree char *keys = shortcut->keys ? describe_keys(shortcut->keys) : NULL;
        if (keys)
            add_row(group, _(shortcut->title), keys);
        else
            group = add_group(page, _(shortcut->title));
    }
    gtk_widget_add_css_class(GTK_WIDGET(page), "shortcuts");
    adw_preferences_window_add(ADW_PREFERENCES_WINDOW(window), page);
    gtk_window_present(window);
}
