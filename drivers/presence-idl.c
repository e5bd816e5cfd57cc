/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Checks that the card on the reader is still the one that was connected. OpenSC silently connects to another
 * card after a restart of pcscd, and forgets a change of card once it has reported it. A driver is told of
 * neither. So while a licence is connected, its reader gets a copy of the reader operations in which the
 * functions of this file wrap the original ones.
 */

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "drivers/card-idl.h"

/*
 * PC/SC never reports these two flags together, and OpenSC overwrites them only if the reader's state has
 * changed. So both are set as a mark, which survives a call only if the state is unchanged.
 */
#define SHARING_FLAGS ((unsigned long)(SC_READER_CARD_INUSE | SC_READER_CARD_EXCLUSIVE))
/*
 * Before 0.27, OpenSC asks again for as long as a card is reported as changed, and would never stop for a
 * card that has no slot. So a report is left out after this many.
 */
#define REPORTS_IN_A_ROW 15

struct monitor {
	struct sc_reader_operations ops; /* must be first: reader->ops is cast to the monitor */
	const struct sc_reader_operations *original;
	struct sc_reader *reader;
	struct idl_card *priv; /* NULL once the driver has finished with the card */
	pid_t process;
	bool unlock_resets; /* transaction_end_action makes each unlock reset the card */
	unsigned int reports;
};

static int lock(struct sc_reader *reader);

/* Returns NULL if the reader is not monitored. */
static struct monitor *
monitor_of(const struct sc_reader *reader)
{
	union {
		const struct sc_reader_operations *ops;
		struct monitor *monitor;
	} pointer = {reader->ops};

	return reader->ops->lock == lock ? pointer.monitor : NULL;
}

static void
set_lost(const struct monitor *monitor)
{
	if (monitor->priv != NULL)
		idl_card_set_lost(monitor->priv);
}

/*
 * A child of fork() shares its parent's connection to pcscd, and each could take the other's answers. So the
 * child must not use the card.
 */
static bool
is_inherited(const struct monitor *monitor)
{
	return getpid() != monitor->process;
}

static bool
is_lost(const struct monitor *monitor)
{
	if (is_inherited(monitor))
		set_lost(monitor);
	return monitor->priv != NULL && monitor->priv->reader.card_gone;
}

/*
 * Sets the mark before an original operation is called. Returns the true flags, for read_flags() to restore.
 */
static unsigned long
mark_flags(const struct monitor *monitor)
{
	unsigned long sharing = monitor->reader->flags & SHARING_FLAGS;

	monitor->reader->flags |= SHARING_FLAGS;
	return sharing;
}

/*
 * From 0.27, OpenSC also reports a card as changed that was only reset. If the mark has survived, the
 * reader's state is the same, and that report is dropped.
 */
static void
read_flags(const struct monitor *monitor, unsigned long sharing)
{
	unsigned long *flags = &monitor->reader->flags;

	if ((*flags & SHARING_FLAGS) == SHARING_FLAGS)
		*flags = (*flags & ~(SHARING_FLAGS | SC_READER_CARD_CHANGED)) | sharing;
	if ((*flags & SC_READER_CARD_PRESENT) == 0 || (*flags & SC_READER_CARD_CHANGED) != 0)
		set_lost(monitor);
}

/* Asks for the reader's state, in which pcscd counts the cards that came and went. */
static int
check_state(const struct monitor *monitor)
{
	unsigned long sharing = mark_flags(monitor);
	int r = monitor->original->detect_card_presence(monitor->reader);

	read_flags(monitor, sharing);
	if (r < 0)
		set_lost(monitor);
	return r;
}

/*
 * After a reset, the handle still belongs to the same card. After any other error, OpenSC may have connected
 * it to another one.
 */
static int
take_lock(const struct monitor *monitor)
{
	unsigned long sharing = mark_flags(monitor);
	int r = monitor->original->lock(monitor->reader);

	read_flags(monitor, sharing);
	if (r != SC_SUCCESS && r != SC_ERROR_CARD_RESET)
		set_lost(monitor);
	return r;
}

/*
 * A restarted pcscd or a replugged reader may show the same state as before, but refuses the old handle.
 * Taking the lock tests the handle. That is safe while the program has the lock, since transactions nest.
 */
static void
check_handle(const struct monitor *monitor)
{
	int r;

	if (monitor->unlock_resets)
		return;
	r = take_lock(monitor);
	if (r == SC_SUCCESS)
		monitor->original->unlock(monitor->reader);
	else if (r == SC_ERROR_CARD_RESET && monitor->priv != NULL)
		idl_licence_reacquired(monitor->priv->licence, true);
}

/* A lost card is reported as changed until OpenSC disconnects it, which ends its sessions and objects. */
static int
detect_card_presence(struct sc_reader *reader)
{
	struct monitor *monitor = monitor_of(reader);
	int r = check_state(monitor);

	if (r <= 0)
		return r;
	if (!is_inherited(monitor))
		check_handle(monitor);
	if (!is_lost(monitor))
		return (int)reader->flags;
	if (monitor->reports == REPORTS_IN_A_ROW) {
		monitor->reports = 0;
		return (int)reader->flags;
	}
	monitor->reports++;
	return (int)reader->flags | SC_READER_CARD_PRESENT | SC_READER_CARD_CHANGED;
}

/* OpenSC takes the lock before it hands out a data object, even one whose value it has kept. */
static int
lock(struct sc_reader *reader)
{
	const struct monitor *monitor = monitor_of(reader);
	int r;

	if (is_lost(monitor))
		return SC_ERROR_CARD_REMOVED;
	if ((r = take_lock(monitor)) == SC_SUCCESS) {
		check_state(monitor);
		if (is_lost(monitor))
			monitor->original->unlock(reader);
	}
	return is_lost(monitor) ? SC_ERROR_CARD_REMOVED : r;
}

static int
transmit(struct sc_reader *reader, struct sc_apdu *apdu)
{
	const struct monitor *monitor = monitor_of(reader);
	const struct idl_card *priv = monitor->priv;
	unsigned long sharing;
	int r;

	if (is_lost(monitor))
		return SC_ERROR_CARD_REMOVED;
	if (priv != NULL && priv->transmit_plain != NULL && (apdu->flags & SC_APDU_FLAGS_NO_SM) == 0) {
		r = priv->transmit_plain(priv->reader.card, apdu);
		if (r != SC_ERROR_SM_NOT_APPLIED)
			return r;
	}
	sharing = mark_flags(monitor);
	r = monitor->original->transmit(reader, apdu);
	read_flags(monitor, sharing);
	if (idl_error_from_opensc(r) == IDL_ERR_REMOVED)
		set_lost(monitor);
	return is_lost(monitor) ? SC_ERROR_CARD_REMOVED : r;
}

/* A reset connects the handle to whichever card is there. */
static int
reset(struct sc_reader *reader, int cold)
{
	const struct monitor *monitor = monitor_of(reader);
	unsigned long sharing;
	int r;

	if (is_lost(monitor))
		return SC_ERROR_CARD_REMOVED;
	sharing = mark_flags(monitor);
	r = monitor->original->reset(reader, cold);
	read_flags(monitor, sharing);
	return is_lost(monitor) ? SC_ERROR_CARD_REMOVED : r;
}

/*
 * The monitor is removed here and not in the driver's finish(), because OpenSC skips finish() if connecting
 * fails after init().
 */
static int
disconnect(struct sc_reader *reader)
{
	struct monitor *monitor = monitor_of(reader);
	bool inherited = is_inherited(monitor);

	set_lost(monitor);
	reader->ops = monitor->original;
	free(monitor);
	return inherited ? SC_SUCCESS : reader->ops->disconnect(reader);
}

static bool
unlock_resets(struct sc_context *ctx)
{
	const scconf_block *block = sc_get_conf_block(ctx, "reader_driver", "pcsc", 1);

	return block != NULL &&
		strcmp(scconf_get_str(block, "transaction_end_action", "leave"), "leave") != 0;
}

int
idl_presence_start(struct idl_card *priv)
{
	struct sc_reader *reader = priv->reader.card->reader;
	struct monitor *monitor = monitor_of(reader);

	if (monitor != NULL) {
		/* A reader has one handle, and this connection has replaced the earlier one. */
		set_lost(monitor);
	} else {
		if ((monitor = calloc(1, sizeof(*monitor))) == NULL)
			return SC_ERROR_OUT_OF_MEMORY;
		monitor->original = reader->ops;
		monitor->ops = *reader->ops;
		monitor->ops.detect_card_presence = detect_card_presence;
		monitor->ops.disconnect = disconnect;
		monitor->ops.transmit = transmit;
		monitor->ops.lock = lock;
		if (monitor->ops.reset != NULL)
			monitor->ops.reset = reset;
		reader->ops = &monitor->ops;
	}
	monitor->reader = reader;
	monitor->priv = priv;
	monitor->process = getpid();
	monitor->unlock_resets = unlock_resets(priv->reader.card->ctx);
	return SC_SUCCESS;
}

void
idl_presence_check(struct idl_card *priv)
{
	const struct monitor *monitor = monitor_of(priv->reader.card->reader);

	if (monitor != NULL && !is_lost(monitor) && check_state(monitor) > 0)
		check_handle(monitor);
}

void
idl_presence_stop(const struct idl_card *priv)
{
	struct monitor *monitor = monitor_of(priv->reader.card->reader);

	if (monitor != NULL && monitor->priv == priv)
		monitor->priv = NULL;
}
