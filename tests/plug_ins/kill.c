/* Kills the process in the middle of the first file that it writes. */

#include "MocaAPI.h"
#include <signal.h>
#include <sys/resource.h>

static void die(int cause)
{
    raise(SIGKILL);
}

void Moca_LoadExtend(mapi_shell *shell)
{
    struct rlimit size = {16, 16};
    sigset_t too_large;

    setrlimit(RLIMIT_FSIZE, &size);
    signal(SIGXFSZ, die);
    sigemptyset(&too_large);
    sigaddset(&too_large, SIGXFSZ);
    sigprocmask(SIG_UNBLOCK, &too_large, 0);
}
