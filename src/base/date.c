/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/date.h"

#include <stdio.h>
#include <string.h>

#define DAY_FACTOR UINT64_C(1000000)
#define LAST_SECOND 235959
#define TIME_FORMAT "%Y-%m-%dT%H:%M:%SZ"

static unsigned int
days_in_month(unsigned int year, unsigned int month)
{
	static const unsigned int days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
	bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);

	return month == 2 && leap ? 29 : days[month - 1];
}

bool
idl_date_make(unsigned int year, unsigned int month, unsigned int day, idl_date *date)
{
	if (year < 1 || year > 9999 || month < 1 || month > 12)
		return false;
	if (day < 1 || day > days_in_month(year, month))
		return false;
	*date = year * 10000 + month * 100 + day;
	return true;
}

bool
idl_date_parse(const char *text, idl_date *date)
{
	static const char shape[] = "0000-00-00";
	unsigned int digits = 0;

	if (strlen(text) != strlen(shape))
		return false;
	for (size_t i = 0; shape[i] != '\0'; i++) {
		if (shape[i] == '0' && text[i] >= '0' && text[i] <= '9')
			digits = digits * 10 + (unsigned int)(text[i] - '0');
		else if (text[i] != shape[i])
			return false;
	}
	return idl_date_make(digits / 10000, digits / 100 % 100, digits % 100, date);
}

const char *
idl_date_format(idl_date date, char text[IDL_DATE_LEN])
{
	snprintf(text, IDL_DATE_LEN, "%04u-%02u-%02u", date / 10000 % 10000, date / 100 % 100, date % 100);
	return text;
}

idl_instant
idl_instant_of(const struct tm *tm)
{
	int day = (tm->tm_year + 1900) * 10000 + (tm->tm_mon + 1) * 100 + tm->tm_mday;
	int second = tm->tm_hour * 10000 + tm->tm_min * 100 + tm->tm_sec;

	return (idl_instant)day * DAY_FACTOR + (idl_instant)second;
}

idl_date
idl_instant_day(idl_instant instant)
{
	return (idl_date)(instant / DAY_FACTOR);
}

idl_instant
idl_instant_at(time_t time)
{
	struct tm tm = {0};

	gmtime_r(&time, &tm);
	return idl_instant_of(&tm);
}

idl_date
idl_date_of(time_t time)
{
	return idl_instant_day(idl_instant_at(time));
}

const char *
idl_time_format(time_t time, char text[IDL_TIME_LEN])
{
	struct tm tm = {0};

	gmtime_r(&time, &tm);
	return strftime(text, IDL_TIME_LEN, TIME_FORMAT, &tm) > 0 ? text : "";
}

bool
idl_time_parse(const char *text, time_t *time)
{
	struct tm tm = {0};
	const char *end = strptime(text, TIME_FORMAT, &tm);

	if (end == NULL || *end != '\0')
		return false;
	*time = timegm(&tm);
	return *time > 0;
}

struct idl_period
idl_period_of(idl_date date)
{
	idl_instant now;

	if (date != 0)
		return (struct idl_period){date * DAY_FACTOR, date * DAY_FACTOR + LAST_SECOND};
	now = idl_instant_at(time(NULL));
	return (struct idl_period){now, now};
}
