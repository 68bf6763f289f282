# Limits on resources, and what has been used of them.
import os, resource


def attempt(function, *arguments):
    try:
        print(function(*arguments))
    except (OSError, OverflowError, TypeError, ValueError) as error:
        print(type(error).__name__, error)


files = resource.RLIMIT_NOFILE
soft, hard = resource.getrlimit(files)
resource.setrlimit(files, [40, hard])
print(resource.getrlimit(files) == (40, hard), os.sysconf("SC_OPEN_MAX"))
attempt(os.dup2, 1, 40)
print(resource.prlimit(0, files, (soft, hard)) == (40, hard), resource.prlimit(os.getpid(), files) == (soft, hard))
attempt(resource.setrlimit, files, (2, 1))
attempt(resource.setrlimit, files, (1,))
attempt(resource.setrlimit, files, (-2, 1))
attempt(resource.setrlimit, files, ("1", 1))
attempt(resource.setrlimit, files, (2**64, 1))
attempt(resource.getrlimit, 99)
attempt(resource.prlimit, -1, files)
attempt(resource.getrusage, 99)
used = resource.getrusage(resource.RUSAGE_SELF)
print(type(used), len(used), used.ru_maxrss > 0, type(used.ru_utime), used[1] == used.ru_stime)
print(resource.getpagesize() == os.sysconf("SC_PAGESIZE"), resource.RLIM_INFINITY, resource.error)
