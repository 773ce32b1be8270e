/* What only ffmpeg decodes: its clock, its length and its complaints. */
#include "io/files.h"

#define RATE 48000

static double last_click_s(const QvBuffer *sound)
{
    int64_t last = sound->frames - 1;
    while (last > 0 && fabs(sound->channel[0][last]) < 0.3)
        last--;
    return (double)last / RATE;
}

/* The sound starts 0.3 s after the picture and has a gap, and its click is at 1.5 s. */
static void test_clock_of_a_video(void)
{
    static const char *const NAMES[] = {"a.mkv", "a.ts", "opus.mkv", "late.mp4"};
    shell(
        "ffmpeg -v error -f lavfi -i color=s=16x16:d=2:r=25 -f lavfi -i "
        "'aevalsrc=0.8*between(t\\,1.498\\,1.5)*sin(20000*t):s=48000:d=2' -filter_complex "
        "'[1]aselect=gt(t\\,0.3),asplit[late][x];[x]aselect=not(between(t\\,0.7\\,1)),asplit=3[a]["
        "b][c]' "
        "-map 0 -map [a] -c:v mpeg4 -c:a flac -frame_size 1024 a.mkv -map 0 -map [b] -c:a aac a.ts "
        "-map 0 -map [c] -c:v mpeg4 -c:a libopus opus.mkv -map 0 -map [late] -c:v mpeg4 late.mp4");
    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++) {
        g_autoptr(QvBuffer) got = read_named(NAMES[i], NULL);
        g_test_message("%s: %.4f", NAMES[i], last_click_s(got));
        g_assert_cmpfloat_with_epsilon(last_click_s(got), 1.5, 0.012);
    }
}

static void test_declared_length(void)
{
    shell("ffmpeg -v error -f lavfi -i sine=440:r=48000 -af atrim=end_sample=24480 aac.m4a "
          "-af atrim=end_sample=24499 -c:a alac alac.m4a -af atrim=end_sample=24480 -movflags "
          "use_metadata_tags -metadata 'iTunSMPB= 00000000 00000400 00000060 0000000000005F01' "
          "apple.m4a");
    static const struct {
        const char *name;
        int64_t frames;
    } CASES[] = {{"aac.m4a", 24480}, {"alac.m4a", 24499}, {"apple.m4a", 0x5F01}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(QvBuffer) got = read_named(CASES[i].name, NULL);
        g_assert_cmpint(got->frames, ==, CASES[i].frames);
    }
}

static void test_what_is_damage(void)
{
    shell("ffmpeg -v error -f lavfi -i anoisesrc=d=1:seed=1 -f lavfi -i testsrc=s=64x64:d=1:r=1 "
          "-map 0 -map 1 "
          "-c:v mjpeg -disposition:v attached_pic -c:a alac a.m4a -map 0 -map 0 -c:a flac two.mka "
          "-map 0 a.aac");
    g_autoptr(GByteArray) file = load("a.m4a");
    memset(find(file, "covr") + 22, 0, 700);
    save("cover.m4a", file);
    qv_buffer_free(read_named("cover.m4a", NULL));
    qv_buffer_free(read_named("two.mka", "only the first was read"));
    g_autoptr(GByteArray) stream = load("a.aac");
    shell("(cat a.aac; printf TAG%%125s) > tagged.aac");
    qv_buffer_free(read_named("tagged.aac", NULL));
    memset(stream->data + stream->len / 2, 0, 1000);
    save("holed.aac", stream);
    qv_buffer_free(read_named("holed.aac", "damaged"));
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/ffmpeg/clock-of-a-video", test_clock_of_a_video);
    g_test_add_func("/ffmpeg/declared-length", test_declared_length);
    g_test_add_func("/ffmpeg/what-is-damage", test_what_is_damage);
    return g_test_run();
}
