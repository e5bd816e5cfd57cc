/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/trust/http.h"

#include <curl/curl.h>

#include "base/library.h"

#define MAX_REDIRECTS 5L
/*
 * CURLOPT_PROTOCOLS, by number because its name is deprecated. Its successor, CURLOPT_PROTOCOLS_STR, is newer
 * than some distributions' libcurl.
 */
#define PROTOCOLS ((CURLoption)(CURLOPTTYPE_LONG + 181))

static struct {
	__typeof__(curl_easy_init) *init;
	__typeof__(curl_easy_cleanup) *cleanup;
	__typeof__(curl_easy_perform) *perform;
	__typeof__(curl_easy_strerror) *strerror;
	CURLcode (*set)(CURL *, CURLoption, ...);
} curl;

struct download {
	struct idl_buf *body;
	size_t most;
	bool too_large;
};

static bool
load(void)
{
	void *library = dlopen("libcurl.so.4", RTLD_NOW);

	return idl_resolve(library, "curl_easy_init", &curl.init) &&
		idl_resolve(library, "curl_easy_cleanup", &curl.cleanup) &&
		idl_resolve(library, "curl_easy_perform", &curl.perform) &&
		idl_resolve(library, "curl_easy_strerror", &curl.strerror) &&
		idl_resolve(library, "curl_easy_setopt", &curl.set);
}

static size_t
receive(const char *data, size_t one, size_t len, void *arg)
{
	struct download *download = arg;

	(void)one;
	if (len > download->most - download->body->len) {
		download->too_large = true;
		return 0;
	}
	idl_buf_add(download->body, idl_span(data, len));
	return download->body->failed ? 0 : len;
}

static CURLcode
transfer(CURL *handle, const char *address, size_t seconds, struct download *download, char *cause)
{
	CURLcode code;

	if ((code = curl.set(handle, CURLOPT_ERRORBUFFER, cause)) != CURLE_OK ||
		(code = curl.set(handle, PROTOCOLS, (long)(CURLPROTO_HTTP | CURLPROTO_HTTPS))) != CURLE_OK ||
		(code = curl.set(handle, CURLOPT_URL, address)) != CURLE_OK ||
		(code = curl.set(handle, CURLOPT_USERAGENT, PACKAGE_NAME "/" PACKAGE_VERSION)) != CURLE_OK ||
		(code = curl.set(handle, CURLOPT_FOLLOWLOCATION, 1L)) != CURLE_OK ||
		(code = curl.set(handle, CURLOPT_MAXREDIRS, MAX_REDIRECTS)) != CURLE_OK ||
		(code = curl.set(handle, CURLOPT_FAILONERROR, 1L)) != CURLE_OK ||
		(code = curl.set(handle, CURLOPT_TIMEOUT, (long)seconds)) != CURLE_OK ||
		(code = curl.set(handle, CURLOPT_MAXFILESIZE, (long)download->most)) != CURLE_OK ||
		(code = curl.set(handle, CURLOPT_WRITEFUNCTION, receive)) != CURLE_OK ||
		(code = curl.set(handle, CURLOPT_WRITEDATA, download)) != CURLE_OK)
		return code;
	return curl.perform(handle);
}

int
http_get(const char *address, size_t seconds, size_t most, struct idl_buf *body, struct idl_why *why)
{
	struct download download = {body, most, false};
	char cause[CURL_ERROR_SIZE] = "";
	CURLcode code;
	CURL *handle;

	if (curl.set == NULL && !load())
		return idl_fail(why, IDL_ERR_FILE, "libcurl cannot be loaded; install it");
	if ((handle = curl.init()) == NULL)
		return IDL_ERR_MEMORY;
	code = transfer(handle, address, seconds, &download, cause);
	curl.cleanup(handle);
	if (download.too_large || code == CURLE_FILESIZE_EXCEEDED)
		return idl_fail(why, IDL_ERR_FILE, "the answer is larger than the limit of %zu bytes", most);
	if (code != CURLE_OK)
		return idl_fail(why, IDL_ERR_FILE, "%s", cause[0] != '\0' ? cause : curl.strerror(code));
	return IDL_OK;
}
