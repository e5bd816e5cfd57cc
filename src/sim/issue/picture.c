/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "sim/issue/picture.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SIGNATURE_WIDTH 144
#define SIGNATURE_HEIGHT 40

struct ellipse {
	double x, y, width, height, grey;
};

/* Fills an ellipse, whose edge fades over one pixel. */
static void
paint(const struct sim_canvas *canvas, struct ellipse e)
{
	for (unsigned int y = (unsigned int)fmax(e.y - e.height - 1, 0);
		y < canvas->height && y <= e.y + e.height + 1; y++) {
		for (unsigned int x = (unsigned int)fmax(e.x - e.width - 1, 0);
			x < canvas->width && x <= e.x + e.width + 1; x++) {
			double inside = (1 - hypot((x - e.x) / e.width, (y - e.y) / e.height)) *
				fmin(e.width, e.height);
			double cover = fmin(fmax(inside + 0.5, 0), 1);
			uint8_t *pixel = &canvas->pixels[y * canvas->width + x];

			*pixel = (uint8_t)(cover * e.grey + (1 - cover) * *pixel);
		}
	}
}

static void
draw_portrait(const struct sim_canvas *canvas)
{
	static const struct ellipse shapes[] = {
		{120, 150, 80, 108, 62}, /* hair */
		{120, 345, 125, 95, 96}, /* shoulders */
		{120, 245, 27, 42, 178}, /* neck */
		{120, 152, 60, 80, 204}, /* face */
		{104, 84, 56, 30, 62},   /* fringe */
		{96, 126, 15, 3, 90},    /* brows */
		{144, 126, 15, 3, 90},
		{96, 142, 12, 7, 245}, /* eyes */
		{144, 142, 12, 7, 245},
		{96, 142, 6, 6, 45},
		{144, 142, 6, 6, 45},
		{120, 170, 9, 7, 180},  /* nose */
		{120, 196, 22, 9, 120}, /* mouth */
		{120, 190, 24, 8, 204},
	};

	for (unsigned int y = 0; y < canvas->height; y++)
		memset(canvas->pixels + (size_t)y * canvas->width, (int)(236 - y / 10), canvas->width);
	for (size_t i = 0; i < IDL_COUNT(shapes); i++)
		paint(canvas, shapes[i]);
}

static void
draw_signature(const struct sim_canvas *canvas)
{
	memset(canvas->pixels, UINT8_MAX, (size_t)canvas->width * canvas->height);
	for (int i = 0; i < 400; i++) {
		double t = i / 400.0;

		paint(canvas,
			(struct ellipse){14 + 116 * t + 7 * cos(31 * t),
				20 + (3 + 11 * exp(-3 * t)) * sin(31 * t), 1, 1, 60});
	}
}

int
sim_picture(enum sim_picture picture, bool jpeg2000, struct idl_buf *out)
{
	struct sim_canvas canvas = {SIGNATURE_WIDTH, SIGNATURE_HEIGHT, NULL};
	int r;

	if (picture == SIM_PICTURE_PORTRAIT)
		canvas = (struct sim_canvas){SIM_PORTRAIT_WIDTH, SIM_PORTRAIT_HEIGHT, NULL};
	if ((canvas.pixels = calloc(canvas.width, canvas.height)) == NULL)
		return IDL_ERR_MEMORY;
	if (picture == SIM_PICTURE_PORTRAIT)
		draw_portrait(&canvas);
	else
		draw_signature(&canvas);
	r = jpeg2000 ? sim_encode_jp2(&canvas, out) : sim_encode_jpeg(&canvas, out);
	free(canvas.pixels);
	return r;
}
