/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* JPEG 2000, by OpenJPEG. */

#include <openjpeg.h>

#include "sim/issue/picture.h"

#define COMPRESSION 10

struct sink {
	struct idl_buf *out;
	size_t position;
};

static OPJ_BOOL
seek(OPJ_OFF_T position, void *arg)
{
	struct sink *sink = arg;

	sink->position = (size_t)position;
	return sink->position <= sink->out->len ||
		idl_buf_extend(sink->out, sink->position - sink->out->len) != NULL;
}

static OPJ_OFF_T
skip(OPJ_OFF_T len, void *arg)
{
	const struct sink *sink = arg;

	return seek((OPJ_OFF_T)sink->position + len, arg) ? len : -1;
}

static OPJ_SIZE_T
write_bytes(void *bytes, OPJ_SIZE_T len, void *arg)
{
	struct sink *sink = arg;

	idl_buf_splice(sink->out, sink->position, IDL_MIN(len, sink->out->len - sink->position),
		idl_span(bytes, len));
	sink->position += len;
	return sink->out->failed ? (OPJ_SIZE_T)-1 : len;
}

int
sim_encode_jp2(const struct sim_canvas *canvas, struct idl_buf *out)
{
	opj_image_cmptparm_t grey = {.dx = 1, .dy = 1, .w = canvas->width, .h = canvas->height, .prec = 8};
	opj_image_t *image = opj_image_create(1, &grey, OPJ_CLRSPC_GRAY);
	opj_codec_t *codec = opj_create_compress(OPJ_CODEC_JP2);
	opj_stream_t *stream = opj_stream_default_create(OPJ_FALSE);
	struct sink sink = {out, 0};
	opj_cparameters_t parameters;
	bool ok = image != NULL && codec != NULL && stream != NULL;

	if (ok) {
		image->x1 = canvas->width;
		image->y1 = canvas->height;
		for (size_t i = 0; i < (size_t)canvas->width * canvas->height; i++)
			image->comps[0].data[i] = canvas->pixels[i];
		opj_set_default_encoder_parameters(&parameters);
		parameters.numresolution = 4;
		parameters.tcp_numlayers = 1;
		parameters.tcp_rates[0] = COMPRESSION;
		parameters.cp_disto_alloc = 1;
		opj_stream_set_user_data(stream, &sink, NULL);
		opj_stream_set_write_function(stream, write_bytes);
		opj_stream_set_seek_function(stream, seek);
		opj_stream_set_skip_function(stream, skip);
		ok = opj_setup_encoder(codec, &parameters, image) &&
			opj_start_compress(codec, image, stream) && opj_encode(codec, stream) &&
			opj_end_compress(codec, stream);
	}
	opj_stream_destroy(stream);
	opj_destroy_codec(codec);
	opj_image_destroy(image);
	return ok ? IDL_OK : IDL_ERR_MEMORY;
}
