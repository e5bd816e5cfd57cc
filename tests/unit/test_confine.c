/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The limits on the JPEG 2000 decoder, and the checks on what it gives. No test waits for a limit to be
 * reached: the linker sends the calls of opj_decode() through this file, which records the conditions under
 * which the decoder runs.
 */

#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <openjpeg.h>
#include <png.h>

#include "base/limits.h"
#include "lds/jpeg2000.h"
#include "lds/tags.h"
#include "sim/issue/picture.h"
#include "tests/unit/mint.h"
#include "tests/unit/rig.h"
#include "tools/render/pictures.h"

#define MAX_SECONDS 20
#define SIDE 16
/* In a code stream, the offset of the first component's bits per sample, less one. */
#define PRECISION_OFFSET 42

struct conditions {
	pid_t process; /* 0 if the decoder was not called */
	struct rlimit core, cpu, memory;
	bool has_standard_error, can_map_half_the_limit, can_map_past_the_limit;
};

/* This is in shared memory, so that the decoder's process can write to it. */
static struct conditions *seen;
static bool kill_decoder;
/* If set, the decoder gives this image instead of its own. */
static opj_image_t *substitute;

static bool
can_map(size_t len)
{
	void *memory = mmap(NULL, len, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	return memory != MAP_FAILED && munmap(memory, len) == 0;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker chooses these names */
OPJ_BOOL __real_opj_decode(opj_codec_t *codec, opj_stream_t *stream, opj_image_t *image);
OPJ_BOOL __wrap_opj_decode(opj_codec_t *codec, opj_stream_t *stream, opj_image_t *image);

OPJ_BOOL
__wrap_opj_decode(opj_codec_t *codec, opj_stream_t *stream, opj_image_t *image)
{
	seen->process = getpid();
	getrlimit(RLIMIT_CORE, &seen->core);
	getrlimit(RLIMIT_CPU, &seen->cpu);
	getrlimit(RLIMIT_AS, &seen->memory);
	seen->has_standard_error = fcntl(STDERR_FILENO, F_GETFD) != -1;
	seen->can_map_half_the_limit = can_map(IDL_MAX_IMAGE_MEMORY / 2);
	seen->can_map_past_the_limit = can_map(IDL_MAX_IMAGE_MEMORY + 16 * IDL_MIB);
	if (kill_decoder)
		raise(SIGKILL);
	if (substitute != NULL) {
		opj_image_t own = *image;

		*image = *substitute;
		*substitute = own;
		return OPJ_TRUE;
	}
	return __real_opj_decode(codec, stream, image);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

/* A small grey JP2 file, which the caller may change. */
static struct idl_buf
grey_picture(void)
{
	uint8_t pixels[SIDE * SIDE] = {0};
	struct sim_canvas canvas = {.width = SIDE, .height = SIDE, .pixels = pixels};
	struct idl_buf file = {0};

	assert_ok(sim_encode_jp2(&canvas, &file));
	return file;
}

static size_t
offset_of(const struct idl_buf *file, struct idl_span part)
{
	const uint8_t *found = memmem(file->data, file->len, part.data, part.len);

	assert_non_null(found);
	return (size_t)(found - file->data);
}

static int
convert(struct idl_span file, struct idl_span *png)
{
	struct idl_buf out = {0};
	struct idl_image image;
	int r;

	*seen = (struct conditions){0};
	idl_image_probe(file, &image);
	r = render_jpeg2000_confined(&image, &out);
	*png = keep(&out);
	return r;
}

static int
convert_grey_picture(void)
{
	struct idl_buf file = grey_picture();
	struct idl_span png;

	return convert(keep(&file), &png);
}

static void
the_decoder_has_a_hard_limit_on_time(void **state)
{
	(void)state;
	assert_ok(convert_grey_picture());
	assert_in_range(seen->cpu.rlim_max, 1, MAX_SECONDS);
}

static void
the_decoder_has_a_hard_limit_on_memory(void **state)
{
	(void)state;
	assert_ok(convert_grey_picture());
	assert_true(seen->can_map_half_the_limit);
	assert_false(seen->can_map_past_the_limit);
	assert_int_equal(seen->memory.rlim_max, seen->memory.rlim_cur);
}

static void
the_decoder_can_write_no_core_file_and_no_message(void **state)
{
	(void)state;
	assert_ok(convert_grey_picture());
	assert_int_equal(seen->core.rlim_max, 0);
	assert_false(seen->has_standard_error);
}

static void
a_stricter_limit_of_the_caller_is_kept(void **state)
{
	struct rlimit before;
	int r;

	(void)state;
	assert_int_equal(getrlimit(RLIMIT_CPU, &before), 0);
	assert_int_equal(setrlimit(RLIMIT_CPU, &(struct rlimit){MAX_SECONDS - 1, before.rlim_max}), 0);
	r = convert_grey_picture();
	assert_int_equal(setrlimit(RLIMIT_CPU, &before), 0);
	assert_ok(r);
	assert_int_equal(seen->cpu.rlim_max, MAX_SECONDS - 1);
}

/* The system sends SIGKILL at the hard limit on time. */
static void
a_decoder_that_is_killed_gives_an_error(void **state)
{
	int r;

	(void)state;
	kill_decoder = true;
	r = convert_grey_picture();
	kill_decoder = false;
	assert_int_equal(r, IDL_ERR_MALFORMED);
}

static void
a_caller_that_ignores_sigchld_gets_its_picture(void **state)
{
	int r;

	(void)state;
	signal(SIGCHLD, SIG_IGN);
	r = convert_grey_picture();
	signal(SIGCHLD, SIG_DFL);
	assert_ok(r);
}

static void
headers_past_the_limits_do_not_reach_the_decoder(void **state)
{
	struct idl_buf file = grey_picture(), png = {0};
	struct idl_image image;

	(void)state;
	*seen = (struct conditions){0};
	idl_image_probe(keep(&file), &image);
	image.within_limits = false;
	assert_int_equal(render_jpeg2000_confined(&image, &png), IDL_ERR_MALFORMED);
	assert_int_equal(seen->process, 0);
}

static void
a_sample_has_at_most_16_bits(void **state)
{
	(void)state;
	for (uint8_t bits = 16; bits <= 17; bits++) {
		struct idl_buf file = grey_picture();
		size_t start = offset_of(&file, IDL_BYTES(IDL_JPEG2000_START));
		struct idl_span stream, png;

		file.data[start + PRECISION_OFFSET] = bits - 1;
		stream = keep(&file);
		assert_true(idl_skip(&stream, start));
		assert_int_equal(convert(stream, &png), bits == 16 ? IDL_OK : IDL_ERR_MALFORMED);
	}
}

static void
a_file_that_is_cut_short_gives_an_error(void **state)
{
	struct idl_buf file = grey_picture();
	struct idl_span whole = keep(&file);
	struct idl_image image;

	(void)state;
	idl_image_probe(whole, &image);
	for (size_t len = 0; len < whole.len / 2; len += 7) {
		struct idl_buf png = {0};

		image.bytes = idl_span_first(whole, len);
		assert_int_equal(render_jpeg2000_as_png(&image, &png), IDL_ERR_MALFORMED);
	}
}

/* An image of one pixel, with three components of 8 bits. */
static opj_image_t *
one_pixel(OPJ_COLOR_SPACE space, struct idl_span values)
{
	opj_image_cmptparm_t component = {.dx = 1, .dy = 1, .w = 1, .h = 1, .prec = 8};
	opj_image_t *image =
		opj_image_create(3, (opj_image_cmptparm_t[]){component, component, component}, space);

	assert_non_null(image);
	for (size_t i = 0; i < 3; i++)
		image->comps[i].data[0] = values.data[i];
	return image;
}

/* Converts an image as if the decoder had given it, and frees it. */
static int
convert_decoded(opj_image_t *decoded, struct idl_span *png)
{
	struct idl_buf file = grey_picture(), out = {0};
	struct idl_image image;
	int r;

	idl_image_probe(keep(&file), &image);
	substitute = decoded;
	r = render_jpeg2000_as_png(&image, &out);
	substitute = NULL;
	opj_image_destroy(decoded);
	*png = keep(&out);
	return r;
}

static const struct colour {
	const char *name;
	OPJ_COLOR_SPACE space;
	const char *decoded, *rgb;
} colours[] = {
	{"RGB", OPJ_CLRSPC_SRGB, "102030", "102030"},
	{"grey in YCbCr", OPJ_CLRSPC_SYCC, "408080", "404040"},
	{"too much red", OPJ_CLRSPC_SYCC, "FF80FF", "FFA4FF"},
	{"too little red", OPJ_CLRSPC_SYCC, "008000", "005B00"},
};

static void
colours_become_rgb(void **state)
{
	const struct colour *colour = *state;
	png_image read = {.version = PNG_IMAGE_VERSION};
	struct idl_span png;
	uint8_t rgb[3];

	assert_ok(convert_decoded(one_pixel(colour->space, hex(colour->decoded)), &png));
	assert_true(png_image_begin_read_from_memory(&read, png.data, png.len));
	assert_int_equal(PNG_IMAGE_SIZE(read), sizeof(rgb));
	assert_true(png_image_finish_read(&read, NULL, rgb, 0, NULL));
	assert_span_equal(idl_span(rgb, sizeof(rgb)), hex(colour->rgb));
}

static void
a_component_without_samples_gives_an_error(void **state)
{
	opj_image_t *images[4];
	struct idl_span png;

	(void)state;
	for (size_t i = 0; i < IDL_COUNT(images); i++)
		images[i] = one_pixel(OPJ_CLRSPC_SRGB, hex("102030"));
	images[0]->comps[2].w = 0;
	images[1]->comps[2].h = 0;
	images[2]->comps[2].prec = 0;
	opj_image_data_free(images[3]->comps[2].data);
	images[3]->comps[2].data = NULL;
	for (size_t i = 0; i < IDL_COUNT(images); i++)
		assert_int_equal(convert_decoded(images[i], &png), IDL_ERR_MALFORMED);
}

/* A palette turns one component into many, which the limit on components would not see. */
static void
a_palette_is_not_applied(void **state)
{
	struct idl_span palette = hex("00000011 70636C72 0001 03 070707 FF0000" /* pclr: one colour, red */
				      "00000014 636D6170 00000100 00000101 00000102"); /* cmap */
	struct idl_buf file = grey_picture();
	size_t header = offset_of(&file, idl_span_text("jp2h")) - 4;
	size_t header_len = file.data[header + 3];
	struct idl_span without, with;

	(void)state;
	assert_ok(convert(idl_buf_span(&file), &without));
	idl_buf_splice(&file, header + header_len, 0, palette);
	file.data[header + 3] = (uint8_t)(header_len + palette.len);
	assert_ok(convert(keep(&file), &with));
	assert_span_equal(with, without);
}

/* Whether the last call of shown_len() gave the finding "image_unusable". */
static bool found_unusable;

/* The length of the picture that a report would show of a licence with this image as its signature. */
static size_t
shown_len(struct idl_span image)
{
	struct rig *rig = rig_new(RIG_QUICK "groups=1,5");
	struct render_pictures pictures = {0};
	struct idl_findings findings = {0};
	struct idl_buf dg5 = {0};
	size_t len;

	idl_tlv_put(&dg5, IDL_TAG_SIGNATURE_IMAGE, image);
	idl_tlv_wrap(&dg5, 0, idl_files[IDL_DG5].tag);
	rig_replace(rig, IDL_DG5, keep(&dg5));
	rig_sign_anew(rig, "");
	assert_ok(rig_inspect(rig));
	*seen = (struct conditions){0};
	assert_ok(render_pictures(rig_dossier(rig), &findings, &pictures));
	len = pictures.signature.file.len;
	found_unusable =
		idl_list_find(&findings.codes, idl_span_text("image_unusable")) < findings.codes.count;
	render_pictures_free(&pictures);
	idl_findings_free(&findings);
	rig_free(rig);
	return len;
}

static void
a_licences_picture_is_decoded_in_another_process(void **state)
{
	struct idl_buf file = grey_picture();

	(void)state;
	assert_int_not_equal(shown_len(keep(&file)), 0);
	assert_int_not_equal(seen->process, 0);
	assert_int_not_equal(seen->process, getpid());
}

static void
a_picture_that_fails_to_decode_is_not_shown(void **state)
{
	struct idl_buf file = grey_picture();
	size_t len;

	(void)state;
	kill_decoder = true;
	len = shown_len(keep(&file));
	kill_decoder = false;
	assert_int_equal(len, 0);
	assert_true(found_unusable);
}

/* JPEG is passed on as it is, so only its header stands between it and the viewer's decoder. */
static void
a_jpeg_past_the_limits_is_not_shown(void **state)
{
	(void)state;
	assert_int_not_equal(shown_len(hex("FFD8 FFC0 0007 08 1000 1000")), 0);
	assert_int_equal(shown_len(hex("FFD8 FFC0 0007 08 1001 1000")), 0);
	assert_int_equal(shown_len(hex("FFD8 FFC0 0007 08 1000 1001")), 0);
}

int
main(void)
{
	seen = mmap(NULL, sizeof(*seen), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (seen == MAP_FAILED)
		return 1;
	at_end_of_tests(mint_forget);
	add_test(the_decoder_has_a_hard_limit_on_time);
	add_test(the_decoder_has_a_hard_limit_on_memory);
	add_test(the_decoder_can_write_no_core_file_and_no_message);
	add_test(a_stricter_limit_of_the_caller_is_kept);
	add_test(a_decoder_that_is_killed_gives_an_error);
	add_test(a_caller_that_ignores_sigchld_gets_its_picture);
	add_test(headers_past_the_limits_do_not_reach_the_decoder);
	add_test(a_sample_has_at_most_16_bits);
	add_test(a_file_that_is_cut_short_gives_an_error);
	add_cases(colours_become_rgb, colours);
	add_test(a_component_without_samples_gives_an_error);
	add_test(a_palette_is_not_applied);
	add_test(a_licences_picture_is_decoded_in_another_process);
	add_test(a_picture_that_fails_to_decode_is_not_shown);
	add_test(a_jpeg_past_the_limits_is_not_shown);
	return run_added_tests();
}
