/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/jpeg2000.h"

#include "base/limits.h"

#define MAX_COMPONENTS 4
#define MAX_LEVELS 32
#define WHOLE_PRECINCT 0xff
#define TILE_HEADER_LEN 12
#define HAS_PRECINCTS 0x01
/* The side of a code block is 2^(n + MIN_BLOCK_EXPONENT), where the header states n. */
#define MIN_BLOCK_EXPONENT 2

/* The memory, in bytes, that OpenJPEG and the conversion to PNG take for each of these. */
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

/*
 * Returns the most pieces that a side can be divided into, if each is 2^exponent long and each tile cuts one
 * more.
 */
static uint64_t
pieces(uint32_t size, uint32_t exponent, uint64_t tiles)
{
	if (exponent >= 32)
		return tiles;
	return (size >> exponent) + tiles;
}

static void
raise_to(uint64_t *most, uint64_t value)
{
	if (value > *most)
		*most = value;
}

/* Returns the most cells of 2^x by 2^y pixels that the image can be divided into. */
static uint64_t
count_cells(const struct layout *layout, uint32_t x, uint32_t y)
{
	return pieces(layout->width, x, layout->columns) * pieces(layout->height, y, layout->rows);
}

bool
idl_take_jpeg_segment(struct idl_span *in, struct idl_span *segment)
{
	uint32_t len;

	return idl_take_uint(in, 2, &len) && len >= 2 && idl_take(in, len - 2, segment);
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
		uint32_t x, y, scale = levels - level, bands = 1, offset = MIN_BLOCK_EXPONENT;
		uint64_t precincts, blocks;

		if (has_precincts && !idl_take_uint(&in, 1, &precinct))
			return false;
		/*
		 * Each level above the lowest has three bands, whose sides are half as long as the level's.
		 */
		if (level > 0) {
			bands = 3;
			offset++;
		}
		x = precinct & 0x0f;
		y = precinct >> 4;
		precincts = count_cells(layout, scale + x, scale + y);
		blocks = count_cells(
			layout, scale + IDL_MIN(x, block_x + offset), scale + IDL_MIN(y, block_y + offset));
		cells += (precincts + blocks) * bands;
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
			read_style(in, (flags & HAS_PRECINCTS) != 0, layout);
	/* An unknown marker is refused, because a decoder may look for further segments inside it. */
	if (marker != MARKER_CODING)
		return marker == MARKER_TILE || (marker >= MARKER_FIRST && marker <= MARKER_LAST);
	if (!idl_take_uint(&in, 1, &flags) || !idl_skip(&in, 1) || !idl_take_uint(&in, 2, &layers) ||
		!idl_skip(&in, 1))
		return false;
	raise_to(&layout->layers, layers);
	return read_style(in, (flags & HAS_PRECINCTS) != 0, layout);
}

/* Takes a tile's header and the bytes after it. Returns the stream from the next tile on, or nothing. */
static struct idl_span
find_next_tile(struct idl_span header, struct idl_span rest)
{
	uint32_t len;

	if (!idl_skip(&header, 2) || !idl_take_uint(&header, 4, &len) || len < TILE_HEADER_LEN ||
		!idl_skip(&rest, len - TILE_HEADER_LEN))
		return IDL_EMPTY;
	if (!idl_span_starts(rest, IDL_BYTES(MARKER_TILE >> 8, MARKER_TILE & 0xff)))
		return IDL_EMPTY;
	return rest;
}

/* Reads the main header and that of every tile, since each tile may have a coding style of its own. */
static bool
read_headers(struct idl_span in, struct layout *layout)
{
	struct idl_span segment, next_tile = IDL_EMPTY;
	uint32_t marker;

	while (idl_take_uint(&in, 2, &marker)) {
		if (marker == MARKER_DATA) {
			in = next_tile;
			next_tile = IDL_EMPTY;
			continue;
		}
		if (!idl_take_jpeg_segment(&in, &segment) || !read_segment(marker, segment, layout))
			return false;
		if (marker == MARKER_TILE)
			next_tile = find_next_tile(segment, in);
	}
	return true;
}

static uint64_t
estimate_memory(const struct layout *layout)
{
	uint64_t samples = (uint64_t)layout->width * layout->height;
	uint64_t packets = layout->packets * layout->layers;

	return layout->components *
		(samples * SAMPLE_COST + layout->cells * CELL_COST + packets * PACKET_COST);
}

bool
idl_jpeg2000_probe(struct idl_span in, uint32_t *width, uint32_t *height)
{
	struct layout layout = {0};
	uint32_t tile_width, tile_height;
	struct idl_span size;

	if (!idl_take_prefix(&in, IDL_BYTES(IDL_JPEG2000_START)) || !idl_take_jpeg_segment(&in, &size))
		return false;
	/*
	 * The fields that are skipped are the capabilities, the image's offset and the first tile's offset.
	 */
	if (!idl_skip(&size, 2) || !idl_take_uint(&size, 4, width) || !idl_take_uint(&size, 4, height) ||
		!idl_skip(&size, 8) || !idl_take_uint(&size, 4, &tile_width) ||
		!idl_take_uint(&size, 4, &tile_height) || !idl_skip(&size, 8) ||
		!idl_take_uint(&size, 2, &layout.components))
		return false;
	if (*width > IDL_MAX_IMAGE_SIDE || *height > IDL_MAX_IMAGE_SIDE ||
		layout.components > MAX_COMPONENTS || tile_width == 0 || tile_height == 0)
		return false;
	layout.width = *width;
	layout.height = *height;
	layout.columns = *width / tile_width + 1;
	layout.rows = *height / tile_height + 1;
	if (layout.columns * layout.rows > IDL_MAX_IMAGE_TILES)
		return false;
	if (!read_headers(in, &layout))
		return false;
	return estimate_memory(&layout) <= IDL_MAX_IMAGE_MEMORY;
}
