/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* OpenSC's parser for configuration files. These structures are the same in every release. */

#ifndef IDL_DRIVERS_ABI_SCCONF_H
#define IDL_DRIVERS_ABI_SCCONF_H

#define SCCONF_ITEM_TYPE_COMMENT 0
#define SCCONF_ITEM_TYPE_BLOCK 1
#define SCCONF_ITEM_TYPE_VALUE 2

typedef struct scconf_list {
	struct scconf_list *next;
	char *data;
} scconf_list;

typedef struct scconf_item {
	struct scconf_item *next;
	int type;
	char *key;
	union {
		struct scconf_block *block;
		scconf_list *list;
	} value;
} scconf_item;

typedef struct scconf_block {
	struct scconf_block *parent;
	scconf_list *name;
	scconf_item *items;
} scconf_block;

typedef struct {
	char *filename;
	int debug;
	scconf_block *root;
	char *errmsg;
} scconf_context;

#endif
