/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "protocols/pace_choice.h"

#include <stdio.h>

#include "base/apdu.h"
#include "base/tlv.h"
#include "crypto/group.h"

/* Leaves *domain NULL unless the entry's parameters are standardized ones, by number or by value. */
static int
find_domain(const struct idl_crypto *crypto, const struct idl_security_infos *infos,
	const struct idl_info *pace, const struct idl_domain **domain)
{
	*domain = idl_domain_by_id(pace->id);
	if (pace->id != IDL_NO_ID && pace->id < IDL_FIRST_EXPLICIT_ID)
		return IDL_OK;
	for (size_t i = 0; i < infos->count; i++) {
		const struct idl_info *info = &infos->entries[i];
		struct idl_group *group;
		int r;

		if (info->kind != IDL_INFO_PACE_DOMAIN || info->id != pace->id ||
			info->suite.ec != pace->suite.ec || info->suite.mapping != pace->suite.mapping)
			continue;
		if ((r = idl_group_from_algorithm(crypto, info->value, &group)) == IDL_OK)
			*domain = idl_group_domain(group);
		idl_group_free(&group);
		return r == IDL_ERR_MEMORY ? r : IDL_OK;
	}
	return IDL_OK;
}

/* The longest message of PACE is a public key inside two TLV objects. */
static size_t
longest_message(struct idl_pace_suite suite, const struct idl_domain *domain)
{
	size_t len = (domain->bits + 7) / 8;

	if (suite.ec)
		len = 1 + 2 * len; /* an uncompressed point */
	len += idl_tlv_header_len(IDL_TAG_OCTET_STRING, len);
	return len + idl_tlv_header_len(IDL_TAG_SEQUENCE, len);
}

/* Returns why the entry cannot be run, or NULL if it can. */
static const char *
obstacle(const struct idl_crypto *crypto, const struct idl_info *info, const struct idl_domain *domain,
	size_t room)
{
	if (info->version != 1 && info->version != 2)
		return "its version is unknown";
	if (domain == NULL || domain->ec != info->suite.ec)
		return "its parameters are not standardized ones";
	if (info->suite.mapping == IDL_MAPPING_INTEGRATED && !idl_domain_maps_integrated(domain))
		return "this build has no Integrated Mapping for its curve";
	if (longest_message(info->suite, domain) > room)
		return room < IDL_SHORT_DATA
			? "its keys are longer than the reader carries"
			: "its keys need extended length, which the reader does not offer";
	if (!idl_cipher_is_allowed(crypto, info->suite.cipher) || !idl_group_is_allowed(crypto, domain))
		return "the host's crypto policy refuses its cipher or its group";
	return NULL;
}

/*
 * The weaker of cipher and group counts most, then the cipher, and then the group. The lowest 16 bits stay
 * free for rank().
 */
static uint64_t
strength_of(struct idl_pace_suite suite, const struct idl_domain *domain)
{
	uint64_t cipher = idl_cipher_strength(suite.cipher), group = domain != NULL ? domain->strength : 0;

	return IDL_MIN(cipher, group) << 48 | cipher << 32 | group << 16;
}

static uint64_t
rank(const struct idl_pace_choice *choice)
{
	return strength_of(choice->suite, choice->domain) | choice->suite.mapping;
}

/* Keeps the choices sorted by rank. If there is no room, the weakest is dropped. */
static void
insert(struct idl_pace_choices *choices, struct idl_pace_choice choice)
{
	for (size_t i = 0; i < choices->count; i++) {
		if (rank(&choice) > rank(&choices->best[i])) {
			struct idl_pace_choice weaker = choices->best[i];

			choices->best[i] = choice;
			choice = weaker;
		}
	}
	if (choices->count < IDL_MAX_PACE_CHOICES)
		choices->best[choices->count++] = choice;
}

int
idl_pace_choose(const struct idl_crypto *crypto, const struct idl_security_infos *infos,
	struct idl_pace_needs needs, struct idl_pace_choices *choices)
{
	*choices = (struct idl_pace_choices){0};
	for (size_t i = 0; i < infos->count; i++) {
		const struct idl_info *info = &infos->entries[i];
		const struct idl_domain *domain;
		const char *reason;
		int r;

		if (info->kind != IDL_INFO_PACE ||
			(needs.with_proof && info->suite.mapping != IDL_MAPPING_CHIP_AUTHENTICATION))
			continue;
		if ((r = find_domain(crypto, infos, info, &domain)) != IDL_OK)
			return r;
		if ((reason = obstacle(crypto, info, domain, needs.room)) != NULL)
			choices->obstacle = reason;
		else
			insert(choices, (struct idl_pace_choice){info->suite, domain, info->id});
	}
	return IDL_OK;
}

int
idl_pace_strength(const struct idl_crypto *crypto, const struct idl_security_infos *infos, uint64_t *strength)
{
	int r;

	*strength = 0;
	for (size_t i = 0; i < infos->count; i++) {
		const struct idl_info *info = &infos->entries[i];
		const struct idl_domain *domain;

		if (info->kind != IDL_INFO_PACE)
			continue;
		if ((r = find_domain(crypto, infos, info, &domain)) != IDL_OK)
			return r;
		if (strength_of(info->suite, domain) > *strength)
			*strength = strength_of(info->suite, domain);
	}
	return IDL_OK;
}

struct idl_suite_name
idl_pace_name(const struct idl_pace_choice *choice)
{
	struct idl_suite_name name;

	snprintf(name.text, sizeof(name.text), "%s-%s %s %s", choice->suite.ec ? "ECDH" : "DH",
		idl_mapping_name(choice->suite.mapping), idl_cipher_name(choice->suite.cipher),
		choice->domain->name);
	return name;
}
