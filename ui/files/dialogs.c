#include "files/dialogs.h"

typedef struct {
    grefcount refs;
    QvEditor *editor;
    QvChosen chosen;
    QvAnswered answered;
    void *data;
    GDestroyNotify free;
    bool anywhere;
    char **suffixes;
    char *extension, *path;
} Reply;

static Reply *new_reply(QvEditor *editor, void *data, GDestroyNotify free)
{
    Reply *reply = g_new0(Reply, 1);
    g_ref_count_init(&reply->refs);
    reply->editor = g_object_ref(editor);
    reply->data = data;
    reply->free = free;
    return reply;
}

static void release_reply(void *data)
{
    Reply *reply = data;
    if (!g_ref_count_dec(&reply->refs))
        return;
    if (reply->free)
        reply->free(reply->data);
    g_object_unref(reply->editor);
    g_strfreev(reply->suffixes);
    g_free(reply->extension);
    g_free(reply->path);
    g_free(reply);
}

static void on_answer(Reply *reply, const char *answer, GtkWindow *dialog)
{
    /* The answer may close the parent, and GTK 4.8 would keep a dangling pointer to it. */
    gtk_window_set_transient_for(dialog, NULL);
    if (reply->editor->window && reply->answered)
        reply->answered(reply->editor, answer, reply->data);
}

static AdwMessageDialog *new_dialog(QvEditor *editor, const char *heading, const char *body,
                                    const char *dismissal)
{
    AdwMessageDialog *dialog =
        ADW_MESSAGE_DIALOG(adw_message_dialog_new(editor->window, heading, body));
    gtk_window_set_title(GTK_WINDOW(dialog), heading);
    adw_message_dialog_add_response(dialog, "cancel", dismissal);
    adw_message_dialog_set_close_response(dialog, "cancel");
    adw_message_dialog_set_default_response(dialog, "cancel");
    return dialog;
}

AdwMessageDialog *qv_dialog_ask(QvEditor *editor, const char *heading, const char *body,
                                const QvAnswer *answers, QvAnswered answered, void *data,
                                GDestroyNotify free)
{
    AdwMessageDialog *dialog = new_dialog(editor, heading, body, _("_Cancel"));
    for (const QvAnswer *answer = answers; answer->id; answer++) {
        adw_message_dialog_add_response(dialog, answer->id, answer->label);
        adw_message_dialog_set_response_appearance(dialog, answer->id, answer->appearance);
        if (answer->appearance != ADW_RESPONSE_DESTRUCTIVE)
            adw_message_dialog_set_default_response(dialog, answer->id);
    }
    Reply *reply = new_reply(editor, data, free);
    reply->answered = answered;
    g_object_set_data_full(G_OBJECT(dialog), "reply", reply, release_reply);
    g_signal_connect_swapped(dialog, "response", G_CALLBACK(on_answer), reply);
    gtk_window_present(GTK_WINDOW(dialog));
    return dialog;
}

void qv_dialog_error(QvEditor *editor, const char *heading, const GError *error)
{
    gtk_window_present(GTK_WINDOW(new_dialog(editor, heading, error->message, _("_Close"))));
}

void qv_dialog_report(QvEditor *editor, const char *heading, const char *body, const char *details)
{
    AdwMessageDialog *dialog = new_dialog(editor, heading, body, _("_Close"));
    GtkWidget *label =
        g_object_new(GTK_TYPE_LABEL, "label", details, "wrap", TRUE, "wrap-mode",
                     PANGO_WRAP_WORD_CHAR, "xalign", 0.0, "yalign", 0.0, "margin-start", 12,
                     "margin-end", 12, "margin-top", 8, "margin-bottom", 8, NULL);
    GtkWidget *scroll =
        g_object_new(GTK_TYPE_SCROLLED_WINDOW, "child", label, "hscrollbar-policy",
                     GTK_POLICY_NEVER, "width-request", 420, "height-request", 130, NULL);
    gtk_widget_add_css_class(scroll, "card");
    adw_message_dialog_set_extra_child(dialog, scroll);
    gtk_window_present(GTK_WINDOW(dialog));
}

static bool has_suffix(const char *path, char *const *suffixes)
{
    const char *dot = strrchr(path, '.');
    for (size_t i = 0; dot && suffixes[i]; i++)
        if (g_ascii_strcasecmp(dot + 1, suffixes[i]) == 0)
            return true;
    return false;
}

static void on_replace(QvEditor *editor, const char *answer, void *data)
{
    const Reply *reply = data;
    if (g_str_equal(answer, "replace"))
        reply->chosen(editor, reply->path, reply->data);
}

/* The chooser has asked about the name as typed, but not about the one with an extension added. */
static void complete_name(Reply *reply, const char *typed)
{
    reply->path = g_strconcat(typed, reply->extension, NULL);
    if (!g_file_test(reply->path, G_FILE_TEST_EXISTS)) {
        reply->chosen(reply->editor, reply->path, reply->data);
        return;
    }
    g_autofree char *name = g_filename_display_basename(reply->path);
    g_autofree char *body = g_strdup_printf(_("A file named “%s” is already there."), name);
    const QvAnswer answers[] = {{"replace", _("_Replace"), ADW_RESPONSE_DESTRUCTIVE}, {0}};
    g_ref_count_inc(&reply->refs);
    qv_dialog_ask(reply->editor, _("Replace File?"), body, answers, on_replace, reply,
                  release_reply);
}

static void on_chosen(GtkFileChooser *native, int response, Reply *reply)
{
    g_autoptr(GObject) kept = g_object_steal_data(G_OBJECT(reply->editor), "chooser");
    g_autoptr(GFile) file =
        response == GTK_RESPONSE_ACCEPT ? gtk_file_chooser_get_file(native) : NULL;
    if (!kept || !file || !reply->editor->window)
        return;
    const char *path = g_file_peek_path(file);
    g_autofree char *uri = g_file_get_uri(file);
    if (!path && reply->anywhere)
        reply->chosen(reply->editor, uri, reply->data);
    else if (!path)
        gtk_window_present(
            GTK_WINDOW(new_dialog(reply->editor, _("Not on This Computer"),
                                  _("Mount that place, or use a local folder."), _("_Close"))));
    else if (reply->extension && !has_suffix(path, reply->suffixes))
        complete_name(reply, path);
    else
        reply->chosen(reply->editor, path, reply->data);
}

static void add_filters(GtkFileChooser *native, const QvChooser *chooser)
{
    g_autoptr(GtkFileFilter) known = gtk_file_filter_new();
    g_autoptr(GtkFileFilter) all = gtk_file_filter_new();
    gtk_file_filter_set_name(known, chooser->filter_name);
    for (size_t i = 0; chooser->suffixes[i]; i++)
        gtk_file_filter_add_suffix(known, chooser->suffixes[i]);
    gtk_file_filter_set_name(all, _("All Files"));
    gtk_file_filter_add_pattern(all, "*");
    gtk_file_chooser_add_filter(native, known);
    gtk_file_chooser_add_filter(native, all);
}

/* Beside the document, unless that is the demo, which lies in a hidden folder. */
static void choose_folder(GtkFileChooser *native, const QvEditor *editor, const char *beside)
{
    const char *path = beside                 ? beside
                       : editor->project_path ? editor->project_path
                       : editor->source       ? qv_source_path(editor->source)
                                              : NULL;
    g_autofree char *name = path && !g_str_has_prefix(path, g_get_user_data_dir())
                                ? g_path_get_dirname(path)
                                : g_strdup(g_get_home_dir());
    g_autoptr(GFile) folder = g_file_new_for_path(name);
    gtk_file_chooser_set_current_folder(native, folder, NULL);
}

static void show_chooser(QvEditor *editor, const QvChooser *chooser, QvChosen chosen, Reply *reply)
{
    qv_dialog_close_chooser(editor);
    GtkFileChooserNative *native =
        gtk_file_chooser_native_new(chooser->title, editor->window, chooser->action, NULL, NULL);
    reply->chosen = chosen;
    if (chooser->suffixes)
        add_filters(GTK_FILE_CHOOSER(native), chooser);
    choose_folder(GTK_FILE_CHOOSER(native), editor, chooser->beside);
    if (chooser->name) {
        reply->suffixes = g_strdupv((char **)chooser->suffixes);
        reply->extension = g_strdup(strrchr(chooser->name, '.'));
        gtk_file_chooser_set_current_name(GTK_FILE_CHOOSER(native), chooser->name);
    }
    /* GTK does not keep a native dialog alive, so the editor does. */
    g_object_set_data_full(G_OBJECT(editor), "chooser", native, g_object_unref);
    g_object_set_data_full(G_OBJECT(native), "reply", reply, release_reply);
    g_signal_connect(native, "response", G_CALLBACK(on_chosen), reply);
    gtk_native_dialog_set_modal(GTK_NATIVE_DIALOG(native), TRUE);
    gtk_native_dialog_show(GTK_NATIVE_DIALOG(native));
}

void qv_dialog_choose(QvEditor *editor, const QvChooser *chooser, QvChosen chosen, void *data,
                      GDestroyNotify free)
{
    show_chooser(editor, chooser, chosen, new_reply(editor, data, free));
}

void qv_dialog_choose_anywhere(QvEditor *editor, const QvChooser *chooser, QvChosen chosen)
{
    Reply *reply = new_reply(editor, NULL, NULL);
    reply->anywhere = true;
    show_chooser(editor, chooser, chosen, reply);
}

void qv_dialog_close_chooser(QvEditor *editor)
{
    g_autoptr(GtkNativeDialog) native = g_object_steal_data(G_OBJECT(editor), "chooser");
    if (native)
        gtk_native_dialog_destroy(native);
}
