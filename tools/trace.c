/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/trace.h"

#include <errno.h>
#include <string.h>
#include <sys/utsname.h>

#include <openssl/crypto.h>

#include "base/text.h"
#include "drivers/opensc.h"
#include "verdict/report.h"
#include "verdict/verdict.h"

int
trace_open(struct trace *trace, const char *path, struct idl_why *why)
{
	struct utsname system = {0};

	if (path == NULL)
		return IDL_OK;
	if ((trace->file = fopen(path, "we")) == NULL)
		return idl_fail(why, IDL_ERR_FILE, "%s: %s", path, strerror(errno));
	/* Each line is written at once, so that a reading which hangs or is killed still leaves its trace. */
	setvbuf(trace->file, NULL, _IOLBF, 0);
	uname(&system);
	fprintf(trace->file, "versions: " PACKAGE_STRING ", OpenSC %s, OpenSSL %s, %s %s\n", sc_get_version(),
		OpenSSL_version(OPENSSL_VERSION_STRING), system.sysname, system.machine);
	return IDL_OK;
}

static double
milliseconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static int
transmit(void *arg, struct idl_span command, struct idl_answer *answer)
{
	const struct trace *trace = arg;
	struct idl_apdu apdu = {0};
	double start = milliseconds();
	int r = trace->reader.transmit(trace->reader.reader, command, answer);

	idl_apdu_decode(command, &apdu);
	fprintf(trace->file, "%02X %02X %02X %02X  Lc %-4zu Le %-5zu -> ", apdu.cla, apdu.ins, apdu.p1,
		apdu.p2, apdu.data.len, apdu.le);
	if (r == IDL_OK)
		fprintf(trace->file, "%5zu bytes, %04X", answer->data.len, answer->sw);
	else
		fputs(idl_strerror(r), trace->file);
	fprintf(trace->file, ", %.1f ms\n", milliseconds() - start);
	return r;
}

static int
reset(void *arg)
{
	const struct trace *trace = arg;

	fputs("reset\n", trace->file);
	return trace->reader.reset(trace->reader.reader);
}

/* Appends the reader's name without the parts in round brackets, where pcsc-lite puts its serial number. */
static void
add_reader(struct idl_buf *out, const char *name)
{
	struct idl_span rest = idl_span_text(name), part;

	while (rest.len > 0) {
		idl_take_until(&rest, '(', &part);
		idl_add_printable(out, part);
		idl_take_until(&rest, ')', &part);
	}
}

struct idl_transport
trace_card(struct trace *trace, const char *reader, struct idl_transport transport)
{
	struct idl_buf text = {0};

	if (trace->file == NULL)
		return transport;
	add_reader(&text, reader);
	idl_buf_printf(&text, "; sizes %zu and %zu\nATR: ", transport.max_send, transport.max_receive);
	idl_add_hex(&text, transport.atr);
	fprintf(trace->file, "\nreader: %s\n", idl_buf_text(&text));
	idl_buf_free(&text);
	trace->reader = transport;
	transport.transmit = transmit;
	transport.reset = reset;
	transport.reader = trace;
	return transport;
}

static void
add_results(struct idl_buf *out, const struct idl_dossier *dossier)
{
	for (enum idl_check_id id = 0; id < IDL_CHECK_COUNT; id++)
		idl_buf_printf(out, "check: %s %s\n", idl_check_name(id),
			idl_result_name(dossier->checks[id].result));
	for (size_t i = 0; i < dossier->findings.codes.count; i++)
		idl_buf_printf(out, "finding: %s\n", idl_buf_text(&dossier->findings.codes.items[i]));
	idl_buf_printf(out, "outcome: %s\n", idl_verdict_name(dossier->verdict));
}

/* Only fixed words are written. A cause or a reason may name a signer, a file or a character of the input. */
void
trace_outcome(const struct trace *trace, const struct idl_licence *licence, int error)
{
	struct idl_buf text = {0};

	if (trace->file == NULL)
		return;
	idl_licence_describe(licence, &text);
	if (error == IDL_OK)
		add_results(&text, idl_licence_dossier(licence));
	else
		idl_buf_printf(&text, "outcome: %s\n", idl_strerror(error));
	fputs(idl_buf_text(&text), trace->file);
	idl_buf_free(&text);
}

bool
trace_close(struct trace *trace)
{
	bool written;

	if (trace->file == NULL)
		return true;
	written = !ferror(trace->file);
	if (fclose(trace->file) != 0)
		written = false;
	trace->file = NULL;
	return written;
}
