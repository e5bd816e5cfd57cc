/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Baseline JPEG in grey, with codes of one length. That is wasteful but short, and spares every
 * package a dependency that only two test pictures would use.
 */

#include <math.h>

#include "sim/issue/picture.h"

#define SIDE 8
#define BLOCK (SIDE * SIDE)
#define DC_SIZES 12
#define DC_CODE_BITS 4
#define AC_SIZES 11
#define AC_CODE_BITS 8
#define MAX_RUN 15

struct bits {
	struct idl_buf *out;
	uint32_t pending;
	unsigned int count;
};

static void
put_bits(struct bits *bits, unsigned int value, unsigned int count)
{
	bits->pending = bits->pending << count | (value & ((1U << count) - 1));
	for (bits->count += count; bits->count >= 8; bits->count -= 8) {
		uint8_t byte = (uint8_t)(bits->pending >> (bits->count - 8));

		idl_buf_add(bits->out, idl_span_first(IDL_BYTES(byte, 0), byte == 0xff ? 2 : 1));
	}
}

/* A code is the symbol's place in its table: the run of zeros before the value, and its size. */
static void
put_coefficient(struct bits *bits, bool dc, unsigned int run, long value)
{
	unsigned int size = 0;

	while ((value < 0 ? -value : value) >> size != 0)
		size++;
	put_bits(bits, dc ? size : run * AC_SIZES + size, dc ? DC_CODE_BITS : AC_CODE_BITS);
	put_bits(bits, (unsigned int)(value < 0 ? value - 1 : value), size);
}

static unsigned int
quantizer(unsigned int zigzag_place)
{
	return 10 + 2 * zigzag_place;
}

static double
transform(const struct sim_canvas *canvas, const uint8_t *corner, double basis[SIDE][SIDE], unsigned int u,
	unsigned int v)
{
	double sum = 0;

	for (unsigned int y = 0; y < SIDE; y++)
		for (unsigned int x = 0; x < SIDE; x++)
			sum += (corner[y * canvas->width + x] - 128) * basis[u][x] * basis[v][y];
	return sum;
}

static void
put_block(struct bits *bits, const struct sim_canvas *canvas, const uint8_t *corner, double basis[SIDE][SIDE],
	long *previous_dc)
{
	unsigned int place = 0, run = 0;

	for (unsigned int diagonal = 0; diagonal < 2 * SIDE - 1; diagonal++) {
		for (unsigned int i = 0; i <= diagonal; i++) {
			unsigned int u = diagonal % 2 == 0 ? i : diagonal - i, v = diagonal - u;
			long value;

			if (u >= SIDE || v >= SIDE)
				continue;
			value = lround(transform(canvas, corner, basis, u, v) / quantizer(place));
			if (place++ == 0) {
				put_coefficient(bits, true, 0, value - *previous_dc);
				*previous_dc = value;
			} else if (value == 0) {
				run++;
			} else {
				for (; run > MAX_RUN; run -= MAX_RUN + 1)
					put_coefficient(bits, false, MAX_RUN, 0);
				put_coefficient(bits, false, run, value);
				run = 0;
			}
		}
	}
	if (run > 0)
		put_coefficient(bits, false, 0, 0);
}

static void
put_code_table(struct idl_buf *out, bool dc)
{
	unsigned int count = dc ? DC_SIZES : (MAX_RUN + 1) * AC_SIZES;

	idl_buf_add(out, IDL_BYTES(0xff, 0xc4, 0, (uint8_t)(19 + count), dc ? 0x00 : 0x10));
	for (unsigned int length = 1; length <= 16; length++)
		idl_buf_add_uint(out, length == (dc ? DC_CODE_BITS : AC_CODE_BITS) ? count : 0, 1);
	for (unsigned int i = 0; i < count; i++)
		idl_buf_add_uint(out, dc ? i : i / AC_SIZES << 4 | i % AC_SIZES, 1);
}

static void
put_headers(const struct sim_canvas *canvas, struct idl_buf *out)
{
	idl_buf_add(out,
		IDL_BYTES(0xff, 0xd8, 0xff, 0xe0, 0, 16, 'J', 'F', 'I', 'F', 0, 1, 1, 0, 0, 1, 0, 1, 0, 0));
	idl_buf_add(out, IDL_BYTES(0xff, 0xdb, 0, 3 + BLOCK, 0));
	for (unsigned int place = 0; place < BLOCK; place++)
		idl_buf_add_uint(out, quantizer(place), 1);
	idl_buf_add(out, IDL_BYTES(0xff, 0xc0, 0, 11, 8));
	idl_buf_add_uint(out, canvas->height, 2);
	idl_buf_add_uint(out, canvas->width, 2);
	idl_buf_add(out, IDL_BYTES(1, 1, 0x11, 0));
	put_code_table(out, true);
	put_code_table(out, false);
	idl_buf_add(out, IDL_BYTES(0xff, 0xda, 0, 8, 1, 1, 0, 0, BLOCK - 1, 0));
}

int
sim_encode_jpeg(const struct sim_canvas *canvas, struct idl_buf *out)
{
	struct bits bits = {.out = out};
	double basis[SIDE][SIDE];
	long previous_dc = 0;

	for (unsigned int u = 0; u < SIDE; u++)
		for (unsigned int x = 0; x < SIDE; x++)
			basis[u][x] = cos((2 * x + 1) * u * M_PI / (2 * SIDE)) * (u == 0 ? M_SQRT1_2 : 1) / 2;
	put_headers(canvas, out);
	for (size_t y = 0; y < canvas->height; y += SIDE)
		for (size_t x = 0; x < canvas->width; x += SIDE)
			put_block(&bits, canvas, canvas->pixels + y * canvas->width + x, basis, &previous_dc);
	put_bits(&bits, 0x7f, 7);
	idl_buf_add(out, IDL_BYTES(0xff, 0xd9));
	return idl_buf_status(out);
}
