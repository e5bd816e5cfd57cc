/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/render/style.h"

#include <stddef.h>

/* The first screen: the answer, the portrait, the holder and the categories. */
static const char first_screen[] =
	"body { font: 16px/1.35 system-ui, sans-serif; color: #1c2127; background: #fff; max-width: 70rem; margin: .6rem auto; padding: 0 .7rem; overflow-wrap: anywhere; }\n"
	"h1, h2, p { margin: 0; }\n"
	".short { overflow-wrap: normal; white-space: nowrap; }\n"
	"header { background: #e4e8ec; border-radius: .6rem; padding: .6rem .9rem; print-color-adjust: exact; }\n"
	"header h1 { font-size: clamp(1.9rem, 5vw, 3.6rem); line-height: 1.1; }\n"
	"header p { font-size: clamp(1rem, 2.1vw, 1.6rem); }\n"
	"header.good { background: #17753a; color: #fff; }\n"
	"header.warning { background: #ffd45c; }\n"
	"header.bad { background: #b71c28; color: #fff; }\n"
	".step { margin-top: .6rem; font-size: clamp(1rem, 1.7vw, 1.3rem); }\n"
	"main { display: grid; grid-template: \"face who\" auto \"drive drive\" 1fr / 44% 1fr; gap: .6rem .8rem; margin-top: .7rem; }\n"
	".face { grid-area: face; }\n"
	".face img, .face p { display: block; width: 100%; aspect-ratio: 3 / 4; object-fit: contain; background: #f3f5f7; border-radius: .4rem; }\n"
	".face p { display: grid; place-content: center; }\n"
	".who { grid-area: who; }\n"
	".who h2 { font-size: clamp(1.3rem, 3.4vw, 2.6rem); line-height: 1.15; }\n"
	".who p { font-size: clamp(1rem, 1.7vw, 1.3rem); margin-top: .25rem; }\n"
	".who .age { font-size: clamp(1.3rem, 2.6vw, 2rem); font-weight: bold; }\n"
	".drive { grid-area: drive; }\n"
	".drive h2 { font-size: 1rem; font-weight: normal; color: #57606a; }\n"
	".drive p { padding: .25rem 0; border-top: 1px solid #d0d7de; font-size: clamp(.95rem, 1.6vw, 1.25rem); }\n"
	".drive b { font-size: 1.35em; line-height: 1; margin-right: .4em; }\n"
	"p.warning { color: #7d4e00; font-weight: bold; }\n"
	"p.bad { color: #b01825; font-weight: bold; }\n"
	".why { margin: .9rem 0; color: #57606a; }\n"
	"@media (min-width: 40rem) { main { grid-template: \"face who\" auto \"face drive\" 1fr / min(30%, 21rem) 1fr; gap: .9rem 2rem; } }\n";

/* The page is one table, since only a table's head is repeated on each printed sheet in all browsers. */
static const char details[] =
	"details { border-top: 1px solid #d0d7de; }\n"
	"summary { padding: .5rem 0; font-weight: bold; cursor: pointer; }\n"
	"details img { max-width: 14rem; max-height: 6rem; margin: .5rem 0; }\n"
	"table { border-collapse: collapse; width: 100%; }\n"
	"details table { margin-bottom: .8rem; font-size: .95rem; }\n"
	"details tr { break-inside: avoid; }\n"
	"details th, details td { text-align: left; vertical-align: top; padding: .2rem .8rem .2rem 0; border-top: 1px solid #e4e8ec; }\n"
	"details th, details td:first-child:not(:last-child) { color: #57606a; font-weight: normal; }\n"
	"details th { overflow-wrap: normal; }\n"
	"td.passed, td.verified { color: #1a7f37; }\n"
	"td.failed, td.mismatch { color: #c21f2b; font-weight: bold; }\n"
	"footer { color: #57606a; padding: .8rem 0; border-top: 1px solid #d0d7de; font-size: .9rem; }\n"
	"#sheet { table-layout: fixed; }\n"
	"#sheet > * > tr > td { padding: 0; }\n"
	"#sheet > thead { display: none; }\n"
	"@media print { #sheet > thead { display: table-header-group; break-inside: avoid; } details::details-content { content-visibility: visible; } summary { list-style: none; break-after: avoid; } }\n"
	"@media screen and (max-width: 40rem) {\n"
	"details tr { display: flex; flex-wrap: wrap; justify-content: space-between; border-top: 1px solid #e4e8ec; }\n"
	"details th, details td { border: 0; }\n"
	"details td:empty { display: none; }\n"
	"details :is(td, th):nth-child(-n + 2) { min-width: 4.5rem; }\n"
	".wide :is(td, th):last-child { flex-basis: 100%; padding-top: 0; }\n"
	"}\n";

const char *const render_style[] = {first_screen, details, NULL};
