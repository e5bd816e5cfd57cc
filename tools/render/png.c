/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Converts JPEG 2000, which browsers do not show, to PNG. */

#include <math.h>
#include <string.h>

#include <openjpeg.h>
#include <png.h>

#include "tools/render/pictures.h"

#define MAX_PRECISION 16
#define GREY_CHANNELS 1
#define COLOUR_CHANNELS 3
/* The value of a colour difference that means no colour. */
#define NEUTRAL_CHROMA 128

struct source {
	struct idl_span all, rest;
};

static OPJ_SIZE_T
read_bytes(void *to, OPJ_SIZE_T len, void *arg)
{
	struct source *source = arg;
	struct idl_span bytes;

	if (source->rest.len == 0 || !idl_take(&source->rest, IDL_MIN(len, source->rest.len), &bytes))
		return (OPJ_SIZE_T)-1;
	memcpy(to, bytes.data, bytes.len);
	return bytes.len;
}

static OPJ_OFF_T
skip(OPJ_OFF_T len, void *arg)
{
	struct source *source = arg;

	if (len < 0 || !idl_skip(&source->rest, (size_t)len))
		return -1;
	return len;
}

static OPJ_BOOL
seek(OPJ_OFF_T position, void *arg)
{
	struct source *source = arg;

	source->rest = source->all;
	return skip(position, arg) >= 0;
}

static opj_image_t *
decode(const struct idl_image *image)
{
	opj_codec_t *codec =
		opj_create_decompress(image->format == IDL_IMAGE_JP2 ? OPJ_CODEC_JP2 : OPJ_CODEC_J2K);
	opj_stream_t *stream = opj_stream_default_create(OPJ_TRUE);
	struct source source = {image->bytes, image->bytes};
	opj_dparameters_t parameters;
	opj_image_t *decoded = NULL;

	if (codec != NULL && stream != NULL) {
		opj_set_default_decoder_parameters(&parameters);
		/* A palette is ignored, since it could multiply the size of the decoded image. */
		parameters.flags |= OPJ_DPARAMETERS_IGNORE_PCLR_CMAP_CDEF_FLAG;
		opj_stream_set_user_data(stream, &source, NULL);
		opj_stream_set_user_data_length(stream, image->bytes.len);
		opj_stream_set_read_function(stream, read_bytes);
		opj_stream_set_skip_function(stream, skip);
		opj_stream_set_seek_function(stream, seek);
		if (!opj_setup_decoder(codec, &parameters) || !opj_read_header(stream, codec, &decoded) ||
			!opj_decode(codec, stream, decoded)) {
			opj_image_destroy(decoded);
			decoded = NULL;
		}
	}
	opj_stream_destroy(stream);
	opj_destroy_codec(codec);
	return decoded;
}

/*
 * A component's value, scaled to the range from 0 to 255. x and y count pixels of the first component, which
 * may have a higher resolution.
 */
static double
sample(const opj_image_t *image, size_t component, size_t x, size_t y)
{
	const opj_image_comp_t *first = &image->comps[0], *own = &image->comps[component];
	size_t row = y * own->h / first->h, column = x * own->w / first->w;
	double value = own->data[row * own->w + column];

	if (own->sgnd)
		value += 1 << (own->prec - 1);
	return value * UINT8_MAX / ((1 << own->prec) - 1);
}

static uint8_t
clamp(double value)
{
	if (value <= 0)
		return 0;
	if (value >= UINT8_MAX)
		return UINT8_MAX;
	return (uint8_t)lround(value);
}

/* Components that differ in size can only be luminance and colour differences, whatever the header says. */
static bool
is_ycbcr(const opj_image_t *image)
{
	return image->color_space == OPJ_CLRSPC_SYCC || image->comps[1].w != image->comps[0].w;
}

static void
write_pixel(const opj_image_t *image, size_t channels, size_t x, size_t y, uint8_t *to)
{
	if (channels == COLOUR_CHANNELS && is_ycbcr(image)) {
		double luma = sample(image, 0, x, y);
		double blue = sample(image, 1, x, y) - NEUTRAL_CHROMA;
		double red = sample(image, 2, x, y) - NEUTRAL_CHROMA;

		/* The factors are those of sYCC, as in JPEG. */
		to[0] = clamp(luma + 1.402 * red);
		to[1] = clamp(luma - 0.344 * blue - 0.714 * red);
		to[2] = clamp(luma + 1.772 * blue);
		return;
	}
	for (size_t i = 0; i < channels; i++)
		to[i] = clamp(sample(image, i, x, y));
}

static bool
is_usable(const opj_image_comp_t *component)
{
	return component->data != NULL && component->w > 0 && component->h > 0 && component->prec >= 1 &&
		component->prec <= MAX_PRECISION;
}

static int
encode(const opj_image_t *image, struct idl_buf *out)
{
	size_t channels = image->numcomps >= COLOUR_CHANNELS ? COLOUR_CHANNELS : GREY_CHANNELS;
	png_image png = {
		.version = PNG_IMAGE_VERSION, .width = image->comps[0].w, .height = image->comps[0].h};
	struct idl_buf pixels = {0};
	png_alloc_size_t len;
	int r = IDL_OK;

	for (size_t i = 0; i < channels; i++)
		if (!is_usable(&image->comps[i]))
			return IDL_ERR_MALFORMED;
	png.format = channels == COLOUR_CHANNELS ? PNG_FORMAT_RGB : PNG_FORMAT_GRAY;
	len = PNG_IMAGE_PNG_SIZE_MAX(png);
	if (idl_buf_extend(&pixels, channels * png.width * png.height) == NULL ||
		idl_buf_extend(out, len) == NULL) {
		r = IDL_ERR_MEMORY;
		goto out;
	}
	for (size_t y = 0; y < png.height; y++)
		for (size_t x = 0; x < png.width; x++)
			write_pixel(image, channels, x, y, pixels.data + (y * png.width + x) * channels);
	if (png_image_write_to_memory(&png, out->data, &len, 0, pixels.data, 0, NULL) == 0)
		r = IDL_ERR_MALFORMED;
	idl_buf_truncate(out, len);
out:
	idl_buf_free(&pixels);
	return r;
}

int
render_jpeg2000_as_png(const struct idl_image *image, struct idl_buf *png)
{
	opj_image_t *decoded;
	int r = IDL_ERR_MALFORMED;

	if (!image->within_limits)
		return IDL_ERR_MALFORMED;
	decoded = decode(image);
	if (decoded != NULL && decoded->numcomps > 0)
		r = encode(decoded, png);
	opj_image_destroy(decoded);
	return r;
}
