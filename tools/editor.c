/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/editor.h"

#include <errno.h>
#include <fcntl.h>
#include <histedit.h>
#include <locale.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include "tools/signals.h"
#include "tools/tool.h"

/* Terminals differ in what they send for Home, End and Delete, and TERM does not always tell. */
static const char *const bindings[][2] = {
	{"\\e[1~", "ed-move-to-beg"},
	{"\\e[7~", "ed-move-to-beg"},
	{"\\e[4~", "ed-move-to-end"},
	{"\\e[8~", "ed-move-to-end"},
	{"\\e[3~", "ed-delete-next-char"},
	{"^W", "ed-delete-prev-word"},
};

static volatile sig_atomic_t editor_pid, line_fd;
static const char *shown_label;
static struct termios editing;

static const char *
get_prompt(EditLine *unused)
{
	(void)unused;
	return shown_label;
}

/*
 * A shell leaves the terminal in its own modes when it continues a job after Ctrl-Z, so the editor's modes
 * are set again.
 */
static void
resume_editing(int unused)
{
	(void)unused;
	tcsetattr(STDIN_FILENO, TCSANOW, &editing);
}

/*
 * libedit drops bytes that are not a character in the locale. In the C locale, that is everything but ASCII.
 */
static void
choose_locale(void)
{
	const char *name = setlocale(LC_CTYPE, "");

	if (name == NULL || strcmp(name, "C") == 0)
		setlocale(LC_CTYPE, "C.UTF-8");
}

/* el_end() is not called, because it would discard the lines that a scanner has sent ahead. */
static bool
edit_line(int out)
{
	EditLine *editor;
	const char *line;
	int count;

	choose_locale();
	if ((editor = el_init(TOOL_NAME, stdin, stderr, stderr)) == NULL)
		return false;
	el_set(editor, EL_EDITOR, "emacs");
	el_set(editor, EL_PROMPT, get_prompt);
	for (size_t i = 0; i < IDL_COUNT(bindings); i++)
		el_set(editor, EL_BIND, bindings[i][0], bindings[i][1], NULL);
	el_set(editor, EL_PREP_TERM, 1);
	if (tcgetattr(STDIN_FILENO, &editing) == 0)
		signals_catch(SIGCONT, resume_editing, SA_RESTART);
	line = el_gets(editor, &count);
	return line != NULL && write(out, line, strlen(line)) >= 0;
}

int
editor_start(const char *label)
{
	pid_t parent = getpid(), child;
	sigset_t fatal, before;
	int ends[2];

	if (pipe2(ends, O_CLOEXEC) != 0)
		return -1;
	/*
	 * With SIGCHLD ignored, another process could have the editor's ID by the time editor_stop() kills
	 * it.
	 */
	signal(SIGCHLD, SIG_DFL);
	/* These signals stay blocked in the editor, since its parent handles them. */
	sigemptyset(&fatal);
	sigaddset(&fatal, SIGHUP);
	sigaddset(&fatal, SIGINT);
	sigaddset(&fatal, SIGQUIT);
	sigaddset(&fatal, SIGTERM);
	sigprocmask(SIG_BLOCK, &fatal, &before);
	shown_label = label;
	if ((child = fork()) == 0) {
		/* An editor that outlived its parent would take the shell's input. */
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		if (getppid() != parent) /* the parent ended before the call above */
			_exit(EXIT_FAILURE);
		_exit(edit_line(ends[1]) ? EXIT_SUCCESS : EXIT_FAILURE);
	}
	close(ends[1]);
	if (child > 0) {
		editor_pid = child;
		line_fd = ends[0];
	} else {
		close(ends[0]);
	}
	sigprocmask(SIG_SETMASK, &before, NULL);
	return child > 0 ? ends[0] : -1;
}

void
editor_stop(void)
{
	pid_t child = editor_pid;

	if (child == 0)
		return;
	kill(child, SIGKILL);
	editor_pid = 0;
	while (waitpid(child, NULL, 0) < 0 && errno == EINTR)
		continue;
	close(line_fd);
}
