/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the loader is measured against: core and glue for the installed OpenSC in one module. */

#include "base/library.h"
#include "drivers/common/binding.h"
#include "drivers/glue.h"

const char *
sc_driver_version(void)
{
	Dl_info info;

	if (idl_opensc_release() == NULL && dladdr(__builtin_return_address(0), &info) != 0)
		idl_glue.bind(dlopen(info.dli_fname, RTLD_LAZY | RTLD_NOLOAD));
	return idl_opensc_release()->version;
}

void *
sc_module_init(const char *name)
{
	void *entry;

	(void)name;
	memcpy(&entry, &idl_glue.get_driver, sizeof(entry));
	return entry;
}

int
sc_pkcs15_init_func_ex(struct sc_pkcs15_card *p15card, struct sc_aid *aid)
{
	(void)aid;
	return idl_glue.emulate(p15card);
}
