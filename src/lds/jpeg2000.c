/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/jpeg2000.h"

#include "base/limits.h"

#define MAX_COMPONENTS 4
#define MAX_LEVELS 32
#define WHOLE_PRECINCT 0xff
#define TILE_HEADER_LEN 12

/* What OpenJPEG and the conversion to PNG take, in bytes. */
#define SAMPLE_COST 7
#define CELL_COST 600 /* a precinct in one band, or a code block */
#define PACKET_COST 2

enum {
	MARKER_FIRST = 0xff50,
	MARKER_CODING = 0xff52,
	MARKER_COMPONENT_CODING = 0xff53,
	MARKER_LAST = 0xff64,
	MARKER_TILE = 0xff90,
	MARKER_DATA = 0xff93,
};

struct layout {
	uint32_t width, height, components;
	uint64_t columns, rows;          /* of tiles */
	uint64_t layers, cells, packets; /* the most that any header asks for; packets are for one layer */
};

/* Of a size divided into pieces of 2^exponent, where each tile may cut one more. */
static uint64_t
pieces(uint32_t size, uint32_t exponent, uint64_t tiles)
{
	return (exponent < 32 ? size >> exponent : 0) + tiles;
}

static void
raise_to(uint64_t *most, uint64_t value)
{
	*most = value > *most ? value : *most;
}

static bool
read_style(struct idl_span in, bool has_precincts, struct layout *layout)
{
	uint32_t levels, block_x, block_y, precinct = WHOLE_PRECINCT;
	uint64_t cells = 0;

	if (!idl_take_uint(&in, 1, &levels) || levels > MAX_LEVELS || !idl_take_uint(&in, 1, &block_x) ||
		!idl_take_uint(&in, 1, &block_y) || !idl_skip(&in, 2))
		return false;
	for (uint32_t level = 0; level <= levels; level++) {
		uint32_t x, y, scale = levels - level, halved = level > 0;
		uint64_t precincts, blocks;

		if (has_precincts && !idl_take_uint(&in, 1, &precinct))
			return false;
		x = precinct & 0x0f;
		y = precinct >> 4;
		precincts = pieces(layout->width, scale + x, layout->columns) *
			pieces(layout->height, scale + y, layout->rows);
		blocks = pieces(layout->width, scale + IDL_MIN(x, block_x + 2 + halved), layout->columns) *
			pieces(layout->height, scale + IDL_MIN(y, block_y + 2 + halved), layout->rows);
		cells += (precincts + blocks) * (halved ? 3 : 1);
		raise_to(&layout->packets, precincts * (levels + 1));
	}
	raise_to(&layout->cells, cells);
	return true;
}

static bool
read_segment(uint32_t marker, struct idl_span in, struct layout *layout)
{
	uint32_t flags, layers;

	if (marker == MARKER_COMPONENT_CODING)
		return idl_skip(&in, 1) && idl_take_uint(&in, 1, &flags) &&
			read_style(in, (flags & 1) != 0, layout);
	if (marker != MARKER_CODING)
		return marker == MARKER_TILE || (marker >= MARKER_FIRST && marker <= MARKER_LAST);
	if (!idl_take_uint(&in, 1, &flags) || !idl_skip(&in, 1) || !idl_take_uint(&in, 2, &layers) ||
		!idl_skip(&in, 1))
		return false;
	raise_to(&layout->layers, layers);
	return read_style(in, (flags & 1) != 0, layout);
}

/* Each tile may bring a style of its own. */
static bool
read_headers(struct idl_span in, struct layout *layout)
{
	struct idl_span segment, next_tile = IDL_EMPTY;
	uint32_t marker, len;

	while (idl_take_uint(&in, 2, &marker)) {
		if (marker == MARKER_DATA) {
			in = idl_span_starts(next_tile, IDL_BYTES(MARKER_TILE >> 8, MARKER_TILE & 0xff))
				? next_tile
				: IDL_EMPTY;
			next_tile = IDL_EMPTY;
			continue;
		}
		if (!idl_take_uint(&in, 2, &len) || len < 2 || !idl_take(&in, len - 2, &segment) ||
			!read_segment(marker, segment, layout))
			return false;
		if (marker == MARKER_TILE) {
			next_tile = in;
			if (!idl_skip(&segment, 2) || !idl_take_uint(&segment, 4, &len) ||
				len < TILE_HEADER_LEN || !idl_skip(&next_tile, len - TILE_HEADER_LEN))
				next_tile = IDL_EMPTY;
		}
	}
	return true;
}

bool
idl_jpeg2000_probe(struct idl_span in, uint32_t *width, uint32_t *height)
{
	struct layout layout = {0};
	uint32_t len, tile_width, tile_height;
	struct idl_span size;

	if (!idl_take_prefix(&in, IDL_BYTES(IDL_JPEG2000_START)) || !idl_take_uint(&in, 2, &len) || len < 2 ||
		!idl_take(&in, len - 2, &size) || !idl_skip(&size, 2) || !idl_take_uint(&size, 4, width) ||
		!idl_take_uint(&size, 4, height) || !idl_skip(&size, 8) ||
		!idl_take_uint(&size, 4, &tile_width) || !idl_take_uint(&size, 4, &tile_height) ||
		!idl_skip(&size, 8) || !idl_take_uint(&size, 2, &layout.components))
		return false;
	if (*width > IDL_MAX_IMAGE_SIDE || *height > IDL_MAX_IMAGE_SIDE ||
		layout.components > MAX_COMPONENTS || tile_width == 0 || tile_height == 0)
		return false;
	layout.width = *width;
	layout.height = *height;
	layout.columns = *width / tile_width + 1;
	layout.rows = *height / tile_height + 1;
	return layout.columns * layout.rows <= IDL_MAX_IMAGE_TILES && read_headers(in, &layout) &&
		layout.components *
			((uint64_t)*width * *height * SAMPLE_COST + layout.cells * CELL_COST +
				layout.packets * layout.layers * PACKET_COST) <=
		IDL_MAX_IMAGE_MEMORY;
}
