/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Calendar days, and the time at which a licence is judged. */

#ifndef IDL_BASE_DATE_H
#define IDL_BASE_DATE_H

#include <stdbool.h>
#include <stdint.h>
#include <time.h>

#define IDL_DATE_LEN sizeof("YYYY-MM-DD")

/* A day as the decimal number YYYYMMDD, so that days compare as numbers. */
typedef unsigned int idl_date;

/*
 * A second in UTC as the decimal number YYYYMMDDhhmmss. Unlike a time_t, it reaches past 2038 on every host.
 */
typedef uint64_t idl_instant;

/*
 * One instant, or a whole day. A certificate or CRL counts as valid if it is valid at any time in the period.
 */
struct idl_period {
	idl_instant first, last;
};

bool idl_date_make(unsigned int year, unsigned int month, unsigned int day, idl_date *date);
bool idl_date_parse(const char *text, idl_date *date);
const char *idl_date_format(idl_date date, char text[IDL_DATE_LEN]);
idl_date idl_date_of(time_t time);
idl_instant idl_instant_of(const struct tm *tm);
idl_instant idl_instant_at(time_t time);
idl_date idl_instant_day(idl_instant instant);

/* An instant in UTC, in the form of RFC 3339. */
#define IDL_TIME_LEN sizeof("YYYY-MM-DDThh:mm:ssZ")
const char *idl_time_format(time_t time, char text[IDL_TIME_LEN]);
bool idl_time_parse(const char *text, time_t *time);

/* Returns the whole of that day in UTC, or the present instant if date is 0. */
struct idl_period idl_period_of(idl_date date);

#endif
