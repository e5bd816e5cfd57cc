/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* idl-sim: issues a virtual licence, and puts it into a reader. */

#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "sim/draw/draw.h"
#include "sim/issue/issue.h"
#include "sim/reader/vpcd.h"

#define EXIT_USAGE 2

static const char usage[] =
	"Usage: idl-sim issue FOLDER [NAME=VALUE]...\n"
	"       idl-sim draw SEED [FORGERY] [--no-faults]\n"
	"       idl-sim serve FOLDER [--port N]\n"
	"       idl-sim config [FOLDER] [--extended]\n"
	"       idl-sim switches\n"
	"\n"
	"  issue        make a fictitious driving licence, with a test PKI\n"
	"  draw         print the switches of a licence, a chip, a reader and a link drawn from SEED\n"
	"  serve        put the licence into pcscd's virtual reader (vsmartcard-vpcd)\n"
	"  config       print an opensc.conf for the embedded reader, which trusts FOLDER's PKI\n"
	"  switches     list what NAME=VALUE can be\n"
	"\n"
	"  --port N     vpcd's port on this machine (default 35963)\n"
	"  --extended   let the embedded reader carry extended length\n"
	"  --no-faults  draw a link without faults\n"
	"  --help       show this text\n"
	"  --version    show the version\n"
	"\n"
	"The embedded reader holds the licence in the folder that " SIM_CARD_VARIABLE " names.\n";

struct request {
	char **words; /* the arguments after the command */
	size_t count;
	size_t port;
	bool extended, no_faults;
};

static int
issue(const struct request *request, struct idl_why *why)
{
	struct idl_crypto crypto = {0};
	struct sim_card card;
	int r = idl_crypto_open(&crypto);

	sim_card_init(&card);
	for (size_t i = 1; i < request->count && r == IDL_OK; i++)
		r = sim_switches_set(&card.switches, idl_span_text(request->words[i]), why);
	if (r == IDL_OK)
		r = sim_issue(&crypto, &card, why);
	if (r == IDL_OK)
		r = sim_card_save(&card, request->words[0], why);
	if (r == IDL_OK)
		fputs((const char *)sim_card_get(&card, SIM_MRZ_FILE).data, stdout);
	sim_card_free(&card);
	idl_crypto_close(&crypto);
	return r;
}

static int
draw(const struct request *request, struct idl_why *why)
{
	const char *forgery = request->count > 1 ? request->words[1] : NULL;
	struct sim_switches switches;
	struct idl_buf text = {0};
	size_t seed;
	int r;

	if (!idl_parse_number(request->words[0], UINT32_MAX, &seed))
		return idl_fail(why, IDL_ERR_ARGUMENT, "the seed must be a number up to %u", UINT32_MAX);
	if ((r = sim_draw((uint32_t)seed, forgery, !request->no_faults, &switches, why)) != IDL_OK)
		return r;
	sim_switches_write_words(&switches, &text);
	if ((r = idl_buf_status(&text)) == IDL_OK)
		puts(idl_buf_text(&text));
	idl_buf_free(&text);
	return r;
}

static int
serve(const struct request *request, struct idl_why *why)
{
	struct sim_slot slot = {0};
	int r = sim_slot_insert(&slot, request->words[0], why);

	if (r == IDL_OK)
		r = sim_vpcd_serve(&slot, request->words[0], (uint16_t)request->port, why);
	sim_slot_eject(&slot);
	return r;
}

static int
print_config(const struct request *request, struct idl_why *why)
{
	char *folder = request->count > 0 ? realpath(request->words[0], NULL) : NULL;
	struct sim_card card;
	int r = IDL_OK;

	sim_card_init(&card);
	if (request->count > 0 && (r = sim_card_load(&card, request->words[0], why)) != IDL_OK)
		goto out;
	printf("app default {\n\treader_driver pcsc {\n\t\tprovider_library = \"%s/idl-sim-pcsc.so\";\n",
		IDL_MODULE_DIR);
	if (request->extended)
		printf("\t\tmax_send_size = 65535;\n\t\tmax_recv_size = 65536;\n");
	printf("\t}\n\tcard_drivers = idl, internal;\n\tcard_driver idl {\n\t\tmodule = \"%s/card-idl.so\";\n",
		IDL_MODULE_DIR);
	if (folder != NULL)
		printf("\t\ttrust = \"%s/trust\";\n", folder);
	if (folder != NULL && sim_card_get(&card, SIM_TRUST_POINT_FILE).len > 0)
		printf("\t\tterminal_certificates = \"%s/terminal\";\n\t\tterminal_key = \"%s/terminal.key\";\n",
			folder, folder);
	printf("\t}\n\tframework pkcs15 {\n\t\temulate idl {\n\t\t\tmodule = \"%s/card-idl.so\";\n\t\t}\n\t}\n}\n",
		IDL_MODULE_DIR);
out:
	sim_card_free(&card);
	free(folder);
	return r;
}

static int
print_switches(const struct request *request, struct idl_why *why)
{
	struct idl_buf text = {0};
	int r;

	(void)request, (void)why;
	sim_switches_describe(&text);
	fputs(idl_buf_text(&text), stdout);
	r = idl_buf_status(&text);
	idl_buf_free(&text);
	return r;
}

static int
refuse_usage(void)
{
	fputs(usage, stderr);
	return EXIT_USAGE;
}

static int
print_text(const char *text)
{
	return fputs(text, stdout) < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}

static int
run(const char *name, const struct request *request)
{
	static const struct {
		const char *name;
		size_t min_words, max_words;
		int (*run)(const struct request *, struct idl_why *);
	} commands[] = {
		{"issue", 1, SIZE_MAX, issue},
		{"draw", 1, 2, draw},
		{"serve", 1, 1, serve},
		{"config", 0, 1, print_config},
		{"switches", 0, 0, print_switches},
	};
	struct idl_why why = {0};

	for (size_t i = 0; i < IDL_COUNT(commands); i++) {
		int r;

		if (strcmp(name, commands[i].name) != 0 || request->count < commands[i].min_words ||
			request->count > commands[i].max_words)
			continue;
		if ((r = commands[i].run(request, &why)) == IDL_OK)
			return EXIT_SUCCESS;
		fprintf(stderr, "idl-sim: %s\n", idl_explain(&why, r));
		return r == IDL_ERR_ARGUMENT ? EXIT_USAGE : EXIT_FAILURE;
	}
	return refuse_usage();
}

int
main(int argc, char **argv)
{
	static const struct option options[] = {
		{"port", required_argument, NULL, 'p'},
		{"extended", no_argument, NULL, 'e'},
		{"no-faults", no_argument, NULL, 'n'},
		{"help", no_argument, NULL, 'h'},
		{"version", no_argument, NULL, 'V'},
		{0},
	};
	struct request request = {.port = SIM_VPCD_PORT};
	int option;

	while ((option = getopt_long(argc, argv, "h", options, NULL)) != -1) {
		switch (option) {
		case 'h':
			return print_text(usage);
		case 'V':
			return print_text("idl-sim " PACKAGE_VERSION "\n");
		case 'e':
			request.extended = true;
			break;
		case 'n':
			request.no_faults = true;
			break;
		case 'p':
			if (!idl_parse_number(optarg, UINT16_MAX, &request.port))
				return refuse_usage();
			break;
		default:
			return refuse_usage();
		}
	}
	if (optind == argc)
		return refuse_usage();
	request.words = argv + optind + 1;
	request.count = (size_t)(argc - optind - 1);
	return run(argv[optind], &request);
}
