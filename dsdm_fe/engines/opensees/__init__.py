"""OpenSees as an engine. Only its child process, `worker`, ever loads OpenSeesPy."""
