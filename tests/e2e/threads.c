/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Several threads in one PKCS #11 program, on every token that is there. They start after each login
 * and end before the module does, so the driver's state always passes between threads.
 *
 * Usage: threads MODULE INPUT DG1-FILE ROUNDS
 */

#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <p11-kit/pkcs11.h>

#define THREADS 4
#define SLOTS 2
#define MAX_VALUE 4096
#define REQUIRE(condition) require(condition, #condition)

static CK_FUNCTION_LIST *p11;
static unsigned char expected[MAX_VALUE];
static size_t expected_len;

static void
require(int holds, const char *condition)
{
	if (!holds) {
		fprintf(stderr, "failed: %s\n", condition);
		_Exit(EXIT_FAILURE);
	}
}

static CK_OBJECT_HANDLE
find(CK_SESSION_HANDLE session, CK_ATTRIBUTE wanted)
{
	CK_OBJECT_HANDLE object;
	CK_ULONG count;

	REQUIRE(p11->C_FindObjectsInit(session, &wanted, 1) == CKR_OK);
	REQUIRE(p11->C_FindObjects(session, &object, 1, &count) == CKR_OK && count == 1);
	REQUIRE(p11->C_FindObjectsFinal(session) == CKR_OK);
	return object;
}

static void *
work(void *slot)
{
	unsigned char value[MAX_VALUE + 1] = {0}, challenge[8] = {0};
	char dg1[] = "DG1", verification[] = "Verification";
	CK_OBJECT_CLASS private_key = CKO_PRIVATE_KEY;
	CK_ATTRIBUTE attribute = {CKA_VALUE, value, MAX_VALUE};
	CK_SESSION_HANDLE session;
	CK_ULONG len = MAX_VALUE;

	REQUIRE(p11->C_OpenSession(*(CK_SLOT_ID *)slot, CKF_SERIAL_SESSION, NULL, NULL, &session) == CKR_OK);
	REQUIRE(p11->C_GetAttributeValue(session, find(session, (CK_ATTRIBUTE){CKA_LABEL, dg1, strlen(dg1)}),
			&attribute, 1) == CKR_OK);
	REQUIRE(attribute.ulValueLen == expected_len && memcmp(value, expected, expected_len) == 0);
	attribute.ulValueLen = MAX_VALUE;
	REQUIRE(p11->C_GetAttributeValue(session,
			find(session, (CK_ATTRIBUTE){CKA_LABEL, verification, strlen(verification)}),
			&attribute, 1) == CKR_OK);
	REQUIRE(strstr((char *)value, "and all match") != NULL);
	REQUIRE(p11->C_SignInit(session, &(CK_MECHANISM){CKM_ECDSA_SHA256, NULL, 0},
			find(session, (CK_ATTRIBUTE){CKA_CLASS, &private_key, sizeof(private_key)})) ==
		CKR_OK);
	REQUIRE(p11->C_Sign(session, challenge, sizeof(challenge), value, &len) == CKR_OK && len == 64);
	REQUIRE(p11->C_CloseSession(session) == CKR_OK);
	return NULL;
}

static void
run_round(CK_SLOT_ID slots[SLOTS], char *input)
{
	CK_SESSION_HANDLE sessions[SLOTS];
	pthread_t threads[THREADS];

	for (int i = 0; i < SLOTS; i++) {
		REQUIRE(p11->C_OpenSession(slots[i], CKF_SERIAL_SESSION, NULL, NULL, &sessions[i]) == CKR_OK);
		REQUIRE(p11->C_Login(sessions[i], CKU_USER, (unsigned char *)input, strlen(input)) == CKR_OK);
	}
	for (int i = 0; i < THREADS; i++)
		REQUIRE(pthread_create(&threads[i], NULL, work, &slots[i % SLOTS]) == 0);
	for (int i = 0; i < THREADS; i++)
		REQUIRE(pthread_join(threads[i], NULL) == 0);
	for (int i = 0; i < SLOTS; i++)
		REQUIRE(p11->C_CloseSession(sessions[i]) == CKR_OK);
}

int
main(int argc, char **argv)
{
	void *module = argc == 5 ? dlopen(argv[1], RTLD_NOW) : NULL;
	FILE *file = argc == 5 ? fopen(argv[3], "rb") : NULL;
	union {
		void *object;
		CK_C_GetFunctionList function;
	} entry = {module != NULL ? dlsym(module, "C_GetFunctionList") : NULL};
	CK_SLOT_ID slots[SLOTS];
	CK_ULONG count = 0;

	if (entry.object == NULL || file == NULL)
		return EXIT_FAILURE;
	expected_len = fread(expected, 1, sizeof(expected), file);
	fclose(file);
	REQUIRE(entry.function(&p11) == CKR_OK &&
		p11->C_Initialize(&(CK_C_INITIALIZE_ARGS){.flags = CKF_OS_LOCKING_OK}) == CKR_OK);
	REQUIRE(p11->C_GetSlotList(CK_TRUE, NULL, &count) == CKR_OK && count == SLOTS);
	REQUIRE(p11->C_GetSlotList(CK_TRUE, slots, &count) == CKR_OK);
	for (long round = strtol(argv[4], NULL, 10); round > 0; round--)
		run_round(slots, argv[2]);
	REQUIRE(p11->C_Finalize(NULL) == CKR_OK);
	return EXIT_SUCCESS;
}
