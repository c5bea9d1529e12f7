"""Working with a study: loading, previewing, planning, running and rerunning it."""
